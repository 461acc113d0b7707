(** The cut method as a program. It keeps a table of each stage's classes and doubles the windows,
    over any kind of value that can be united, scaled and made older. *)

From Coq Require Import Lia.
From AoI Require Import Chains ChainAges Averages CutMethod.

(** Computes f on 0, ..., n - 1 once, and returns a search tree of closures. *)
Fixpoint tabulate {V} (n : positive) (f : Z -> V) : Z -> V :=
  let halves n :=
    let even := tabulate n (fun i => f (Z.double i)) in
    let odd := tabulate n (fun i => f (Z.succ_double i)) in
    fun i => if Z.odd i then odd (Z.div2 i) else even (Z.div2 i) in
  match n with
  | xH => let only := f 0 in fun _ => only
  | xO n => halves n
  | xI n =>
    let top := Zpos (xO n) in let last := f top in let rest := halves n in
    fun i => if i =? top then last else rest i
  end.

Lemma tabulate_spec {V} n : forall (f : Z -> V) i, 0 <= i < Zpos n -> tabulate n f i = f i.
Proof.
  induction n as [n IH | n IH |]; intros f i Hi; cbn [tabulate]; [| | f_equal; lia].
  1: destruct (Z.eqb_spec i (Zpos n~0)) as [-> |]; [reflexivity |].
  all: pose proof (Z.div2_odd i); destruct (Z.odd i); cbn [Z.b2z] in *; rewrite IH by lia; f_equal;
    rewrite ?Z.succ_double_spec, ?Z.double_spec; lia.
Qed.

Definition on_circle {V} (m : Z) (f : Z -> V) : Z -> V :=
  let table := tabulate (Z.to_pos m) f in
  fun x => table (if (0 <=? x) && (x <? m) then x else x mod m).

Lemma on_circle_spec {V} m (f : Z -> V) x : 0 < m -> on_circle m f x = f (x mod m).
Proof.
  intros Hm. unfold on_circle.
  replace (if (0 <=? x) && (x <? m) then x else x mod m) with (x mod m).
  - apply tabulate_spec. rewrite Z2Pos.id by assumption. now apply Z.mod_pos_bound.
  - destruct (Z.leb_spec 0 x), (Z.ltb_spec x m); cbn; auto using Z.mod_small.
Qed.

(** * Whole weights, over a common denominator *)

Definition denominator (xs : list (Q * Z)) : Z :=
  fold_right (fun x => Z.lcm (Zpos (Qden (fst x)))) 1 xs.

Definition whole_weights (D : Z) (xs : list (Q * Z)) : list (Z * Z) :=
  map (fun x => (Qnum (fst x) * (D / Zpos (Qden (fst x))), snd x)) xs.

Lemma denominator_positive xs : 0 < denominator xs.
Proof.
  induction xs as [| x xs IH]; [reflexivity |]. set (q := Zpos (Qden (fst x))).
  change (0 < Z.lcm q (denominator xs)).
  pose proof (Z.lcm_nonneg q (denominator xs)). pose proof (Z.lcm_eq_0 q (denominator xs)). lia.
Qed.

Definition not_negative (xs : list (Q * Z)) : Prop :=
  Forall (fun x => (0 <= fst x)%Q /\ 0 <= snd x) xs.

(** * Kinds of value

    A value summarises a weighted multiset of ages. That multiset is given as the functional which
    takes each f to the weighted sum of f(age). *)

Record kind (V : Type) := {
  nothing : V; fresh : V; unite : V -> V -> V; scale : Z -> V -> V; older : Z -> V -> V }.
Arguments nothing {V}. Arguments fresh {V}. Arguments unite {V}.
Arguments scale {V}. Arguments older {V}.

Definition functional := (Z -> Q) -> Q.

Record faithful {V} (K : kind V) (stands_for : V -> functional -> Prop) : Prop := {
  keeps_equal : forall v F G, stands_for v F -> (forall f, F f == G f) -> stands_for v G;
  keeps_nothing : stands_for (nothing K) (fun _ => 0%Q);
  keeps_fresh : stands_for (fresh K) (fun f => f 0);
  keeps_unite : forall v v' F F', stands_for v F -> stands_for v' F' ->
    stands_for (unite K v v') (fun f => F f + F' f)%Q;
  keeps_scale : forall w v F, 0 <= w -> stands_for v F ->
    stands_for (scale K w v) (fun f => w * F f)%Q;
  keeps_older : forall x v F, 0 <= x -> stands_for v F ->
    stands_for (older K x v) (fun f => F (fun a => f (x + a))) }.

(** The factor by which the whole weights of a table exceed the probabilities. *)
Fixpoint total_weight (late : law) (back : list stage) (P : Z) : Z :=
  match back with
  | [] => 1
  | s :: earlier =>
    let G := Z.gcd P (hyperperiod back) in let u := Z.gcd G (period s) in
    denominator (late s) * (period s / u) * total_weight late earlier (G / u * period s)
  end.

Lemma total_weight_positive late back : has_periods back -> forall P, 0 < total_weight late back P.
Proof.
  induction back as [| s earlier IH]; intros Hback P; [reflexivity |].
  destruct (circle P s earlier Hback) as (_ & _ & HW & _). apply Forall_inv_tail in Hback.
  cbn [total_weight]. auto using Z.mul_pos_pos, denominator_positive.
Qed.

Section Program.
  Context {V} (K : kind V).

  Definition mix (weights : list (Z * Z)) (value : Z -> V) : V :=
    fold_right (fun x => unite K (scale K (fst x) (value (snd x)))) (nothing K) weights.

  (** At each position, the n positions up to it, each older by u than the next. *)
  Fixpoint window (u m : Z) (placed : Z -> V) (n : positive) : Z -> V :=
    let doubled n :=
      let half := window u m placed n in let span := u * Zpos n in
      fun x => unite K (half x) (older K span (half (x - Zpos n))) in
    match n with
    | xH => placed
    | xO n => on_circle m (doubled n)
    | xI n =>
      let rest := doubled n in on_circle m (fun x => unite K (placed x) (older K u (rest (x - 1))))
    end.

  (** All that does not depend on t is bound before it, so that it is computed once. *)
  Fixpoint table (late : law) (back : list stage) (P : Z) : Z -> V :=
    match back with
    | [] => fun _ => fresh K
    | s :: earlier =>
      let G := Z.gcd P (hyperperiod back) in
      let u := Z.gcd G (period s) in let m := G / u in let W := period s / u in
      let before := table late earlier (m * period s) in
      let step := inverse W m in
      let placed := on_circle m (fun x => before (start s ((x * step) mod m))) in
      let seen := window u m placed (Z.to_pos W) in
      let weights := whole_weights (denominator (late s)) (late s) in
      fun t => mix weights (fun d =>
        let (x, rest) := Z.div_eucl (t - offset s - d) u in older K (d + rest) (seen x))
    end.

  (** The value for a whole chain, and its total weight. *)
  Definition summary (late : law) (last : stage) (earlier : list stage) (p : point) : V * Z :=
    let of_times back P t := (table late back P t, total_weight late back P) in
    match p with
    | Read => of_times earlier (period last) (offset last)
    | Write =>
      let (read, total) := of_times earlier (period last) (offset last) in
      let D := denominator (late last) in
      (mix (whole_weights D (late last)) (fun d => older K d read), D * total)
    | Any => of_times (last :: earlier) 1 0
    end.

  Variable stands_for : V -> functional -> Prop.
  Hypothesis HK : faithful K stands_for.

  Lemma mix_spec D xs value (F : Z -> functional) :
    0 < D -> (denominator xs | D) -> not_negative xs ->
    (forall d, 0 <= d -> stands_for (value d) (F d)) ->
    stands_for (mix (whole_weights D xs) value) (fun f => D * weighted xs (fun d => F d f))%Q.
  Proof.
    intros HD Hdivides Hxs Hvalue. induction Hxs as [| [[n q] d] xs [Hw Hd] _ IH].
    - apply (keeps_equal _ _ HK _ _ _ (keeps_nothing _ _ HK)). intros f. symmetry. apply Qmult_0_r.
    - apply Z.lcm_divide_iff in Hdivides as [[k Hk] Hrest]. unfold Qle in Hw. cbn in Hw, Hd, Hk.
      assert (Hquotient : D / Zpos q = k) by (subst D; now apply Z.div_mul).
      cbn [whole_weights map mix fold_right fst snd Qnum Qden]. rewrite Hquotient.
      eapply (keeps_equal _ _ HK).
      + apply (keeps_unite _ _ HK); [apply (keeps_scale _ _ HK); [nia | auto] | exact (IH Hrest)].
      + intros f. cbn beta. rewrite weighted_cons, (Qmake_Qdiv n q), Hk. inject. field.
        now apply positive_is_not_zero.
  Qed.

  Section Window.
    Variables (u m : Z) (placed : Z -> V) (F : Z -> functional).
    Hypotheses (Hu : 0 < u) (Hm : 0 < m) (Hplaced : forall x, stands_for (placed x) (F x)).
    Hypothesis HF : forall x x' f f', x mod m = x' mod m -> (forall a, f a == f' a) ->
      F x f == F x' f'.

    Definition positions (n x : Z) : functional :=
      fun f => sum (range n) (fun c => F (x - c) (fun a => f (u * c + a))).

    Lemma one_position x : stands_for (placed x) (positions 1 x).
    Proof.
      apply (keeps_equal _ _ HK _ _ _ (Hplaced x)). intros f. unfold positions. rewrite sum_one.
      apply HF; [f_equal | intros a; apply same_argument]; ring.
    Qed.

    Lemma more_positions n n' x v v' : 0 <= n -> 0 <= n' ->
      stands_for v (positions n x) -> stands_for v' (positions n' (x - n)) ->
      stands_for (unite K v (older K (u * n) v')) (positions (n + n') x).
    Proof.
      intros Hn Hn' Hv Hv'. apply (keeps_older _ _ HK (u * n)) in Hv'; [| nia].
      apply (keeps_equal _ _ HK _ _ _ (keeps_unite _ _ HK _ _ _ _ Hv Hv')). intros f.
      unfold positions. rewrite sum_split by assumption. apply Qplus_inj_l, sum_ext. intros c _.
      apply HF; [f_equal | intros a; apply same_argument]; ring.
    Qed.

    Lemma positions_on_circle n value x : (forall x, stands_for (value x) (positions n x)) ->
      stands_for (on_circle m value x) (positions n x).
    Proof.
      intros Hvalue. rewrite on_circle_spec by assumption.
      apply (keeps_equal _ _ HK _ _ _ (Hvalue _)). intros f. apply sum_ext. intros c _.
      apply HF; [apply Zminus_mod_idemp_l | reflexivity].
    Qed.

    Lemma window_spec n : forall x, stands_for (window u m placed n x) (positions (Zpos n) x).
    Proof.
      induction n as [n IH | n IH |]; intros x; cbn [window]; [| | apply one_position];
        apply positions_on_circle; intros y.
      - replace (Zpos n~1) with (1 + (Zpos n + Zpos n)) by lia. rewrite <- (Z.mul_1_r u) at 1.
        apply more_positions; [lia | lia | apply one_position | now apply more_positions].
      - replace (Zpos n~0) with (Zpos n + Zpos n) by lia. now apply more_positions.
    Qed.
  End Window.

  Lemma table_spec late back : has_periods back -> Forall (fun s => not_negative (late s)) back ->
    forall P t,
    stands_for (table late back P t) (fun f => total_weight late back P * cut late back P t f)%Q.
  Proof.
    intros Hback Hlate. induction Hlate as [| s earlier Hs _ IH]; intros P t.
    { apply (keeps_equal _ _ HK _ _ _ (keeps_fresh _ _ HK)). intros f. symmetry. apply Qmult_1_l. }
    destruct (circle P s earlier Hback) as (Hu & Hm & HW & _).
    specialize (IH (Forall_inv_tail Hback)).
    cbn [table total_weight cut]. set (G := Z.gcd P _) in *. set (u := Z.gcd G _) in *.
    set (m := G / u) in *. set (W := period s / u) in *. set (total := total_weight _ _ _).
    set (F := fun x f =>
      (total * cut late earlier (m * period s) (start s ((x * inverse W m) mod m)) f)%Q).
    eapply (keeps_equal _ _ HK).
    - apply mix_spec with (F := fun d f =>
        positions u F W ((t - offset s - d) / u) (fun a => f (d + (t - offset s - d) mod u + a)));
        [apply denominator_positive | reflexivity | assumption |].
      intros d Hd. pose proof (Z.mod_pos_bound (t - offset s - d) u Hu) as Hrest.
      revert Hrest. unfold Z.div, Z.modulo at 1 2 4.
      destruct (Z.div_eucl (t - offset s - d) u) as [x rest]. intros Hrest.
      apply (keeps_older _ _ HK (d + rest) _ (positions u F W x)); [lia |].
      replace (positions u F W) with (positions u F (Zpos (Z.to_pos W))) by now rewrite Z2Pos.id.
      apply window_spec; try assumption.
      + intros y. rewrite on_circle_spec, Zmult_mod_idemp_l by assumption. apply IH.
      + intros y y' f f' Hy Hf. unfold F. rewrite Zmult_mod, Hy, <- Zmult_mod.
        now rewrite (cut_ext _ _ _ _ _ _ Hf).
    - intros f. cbn beta. inject. rewrite <- !Qmult_assoc. apply Qmult_comp; [reflexivity |].
      rewrite Qmult_assoc, <- (linear_scale _ (weighted_is_linear _)). apply weighted_ext.
      intros [w d] _. unfold positions, F, average. rewrite linear_scale by apply sum_is_linear.
      erewrite sum_ext; [field_simplify; [reflexivity | now apply positive_is_not_zero] |].
      intros c _. apply cut_ext. intros a. apply same_argument. ring.
  Qed.

  Lemma summary_spec late chain last earlier p :
    rev chain = last :: earlier -> has_periods (last :: earlier) ->
    Forall (fun s => not_negative (late s)) (last :: earlier) ->
    let (value, total) := summary late last earlier p in
    0 < total /\ stands_for value (fun f => total * expectation late chain p f)%Q.
  Proof.
    intros Hrev Hback Hlate. pose proof (Forall_inv_tail Hback) as Hearlier.
    pose proof (table_spec late earlier Hearlier (Forall_inv_tail Hlate)
      (period last) (offset last)) as Hread.
    destruct p; cbn [summary];
      (split; [auto using total_weight_positive, Z.mul_pos_pos, denominator_positive |]);
      eapply (keeps_equal _ _ HK).
    - exact Hread.
    - intros f. now rewrite (expectation_by_cut _ _ _ _ _ _ Hrev Hback).
    - apply mix_spec; [apply denominator_positive | reflexivity | exact (Forall_inv Hlate) |].
      intros d Hd. exact (keeps_older _ _ HK d _ _ Hd Hread).
    - intros f. rewrite (expectation_by_cut _ _ _ _ _ _ Hrev Hback). cbn beta zeta.
      rewrite linear_scale by apply weighted_is_linear. inject. ring.
    - now apply table_spec.
    - intros f. now rewrite (expectation_by_cut _ _ _ _ _ _ Hrev Hback).
  Qed.
End Program.
