(** Three kinds of value for the tables, and the checks that prove a certificate's figures. *)

From Coq Require Import Lia Lqa Qpower.
From AoI Require Import Chains ChainAges Averages CutMethod Tables.

(** * The weight and the weighted sum of the ages *)

Definition moments : kind (Z * Z) := {|
  nothing := (0, 0); fresh := (1, 0);
  unite := fun v v' => (fst v + fst v', snd v + snd v');
  scale := fun w v => (w * fst v, w * snd v);
  older := fun x v => (fst v, x * fst v + snd v) |}.

Definition are_moments (v : Z * Z) (F : functional) : Prop :=
  forall (f : Z -> Q) c, (forall a, f a == c + a) -> F f == c * fst v + snd v.

Lemma moments_are_faithful : faithful moments are_moments.
Proof.
  split; unfold are_moments; cbn [moments nothing fresh unite scale older fst snd].
  - intros v F G Hv HFG f c Hf. rewrite <- HFG. auto.
  - intros. ring.
  - intros f c ->. ring.
  - intros v v' F F' Hv Hv' f c Hf. rewrite (Hv f c Hf), (Hv' f c Hf). inject. ring.
  - intros w v F _ Hv f c Hf. rewrite (Hv f c Hf). inject. ring.
  - intros x v F _ Hv f c Hf. rewrite (Hv _ (c + x)%Q); [| intros a; rewrite Hf]; inject; ring.
Qed.

(** * The least and the greatest age, if there is any *)

Definition extremes : kind (option (Z * Z)) := {|
  nothing := None; fresh := Some (0, 0);
  unite := fun v v' => match v, v' with
    | Some (least, most), Some (least', most') => Some (Z.min least least', Z.max most most')
    | None, other | other, None => other
    end;
  scale := fun w v => if w =? 0 then None else v;
  older := fun x => option_map (fun '(least, most) => (x + least, x + most)) |}.

Definition are_extremes (v : option (Z * Z)) (F : functional) : Prop :=
  forall f : Z -> Q, match v with
  | None => F f == 0
  | Some (least, most) =>
    ((forall a, least <= a <= most -> f a == 0) -> F f == 0) /\
    ((forall a, 0 <= f a) -> f least <= F f /\ f most <= F f)%Q
  end.

Lemma extremes_are_faithful : faithful extremes are_extremes.
Proof.
  split; unfold are_extremes; cbn [extremes nothing fresh unite scale older].
  - intros v F G Hv HFG f. specialize (Hv f). destruct v as [[least most] |]; now rewrite <- HFG.
  - reflexivity.
  - intros f. split; intros Hf; [now apply Hf | lra].
  - intros v v' F F' Hv Hv' f. specialize (Hv f). specialize (Hv' f).
    destruct v as [[least most] |], v' as [[least' most'] |];
      try now rewrite ?Hv, ?Hv', ?Qplus_0_l, ?Qplus_0_r.
    destruct Hv as [Hout Hends], Hv' as [Hout' Hends']. split; intros Hf.
    + rewrite Hout, Hout'; [reflexivity | |]; intros; apply Hf; lia.
    + specialize (Hends Hf). specialize (Hends' Hf). pose proof (Hf least). pose proof (Hf least').
      split; [apply Z.min_case | apply Z.max_case]; lra.
  - intros w v F Hw Hv f. specialize (Hv f). destruct (Z.eqb_spec w 0) as [-> |]; [ring |].
    destruct v as [[least most] |]; [| rewrite Hv; ring].
    assert (1 <= w)%Q by (unfold Qle; cbn; lia).
    destruct Hv as [Hout Hends]. split; intros Hf; [rewrite (Hout Hf); ring |].
    specialize (Hends Hf). pose proof (Hf least). nra.
  - intros x v F _ Hv f. specialize (Hv (fun a => f (x + a))).
    destruct v as [[least most] |]; [| assumption].
    split; intros Hf; apply Hv; intros; apply Hf; lia.
Qed.

(** * The weight of each age up to a bound

    The lists are sorted by age. That keeps them short, and no proof needs it. *)

Fixpoint merge (xs : list (Z * Z)) : list (Z * Z) -> list (Z * Z) :=
  match xs with
  | [] => fun ys => ys
  | x :: xs' => fix merge_with ys :=
    match ys with
    | [] => xs
    | y :: ys' =>
      match snd x ?= snd y with
      | Lt => x :: merge xs' ys
      | Eq => (fst x + fst y, snd x) :: merge xs' ys'
      | Gt => y :: merge_with ys'
      end
    end
  end.

Definition masses (bound : Z) : kind (list (Z * Z)) := {|
  nothing := []; fresh := [(1, 0)]; unite := merge;
  scale := fun w => map (fun y => (w * fst y, snd y));
  older := fun x ys => filter (fun y => snd y <=? bound) (map (fun y => (fst y, x + snd y)) ys) |}.

Definition over_masses (v : list (Z * Z)) (f : Z -> Q) : Q := sum v (fun y => f (snd y) * fst y)%Q.

Definition are_masses (bound : Z) (v : list (Z * Z)) (F : functional) : Prop :=
  forall f : Z -> Q, (forall a, bound < a -> f a == 0) -> F f == over_masses v f.

Lemma merge_spec f xs : forall ys,
  over_masses (merge xs ys) f == over_masses xs f + over_masses ys f.
Proof.
  unfold over_masses. induction xs as [| x xs IHx]; [symmetry; apply Qplus_0_l |].
  induction ys as [| y ys IHy]; [symmetry; apply Qplus_0_r |]. cbn [merge] in *.
  destruct (Z.compare_spec (snd x) (snd y)) as [Hsame | _ | _];
    rewrite sum_cons, ?IHx, ?IHy, !sum_cons; cbn [fst snd]; rewrite ?Hsame; inject; ring.
Qed.

Lemma masses_are_faithful bound : faithful (masses bound) (are_masses bound).
Proof.
  split; unfold are_masses; cbn [masses nothing fresh unite scale older].
  - intros v F G Hv HFG f Hf. rewrite <- HFG. auto.
  - reflexivity.
  - intros f _. cbn. ring.
  - intros v v' F F' Hv Hv' f Hf. now rewrite merge_spec, Hv, Hv'.
  - intros w v F _ Hv f Hf. rewrite (Hv f Hf). unfold over_masses.
    rewrite sum_map, <- linear_scale by apply sum_is_linear.
    apply sum_ext. intros y _. cbn [fst snd]. inject. ring.
  - intros x v F Hx Hv f Hf. rewrite Hv by (intros; apply Hf; lia). clear Hv. unfold over_masses.
    induction v as [| y v IH]; [reflexivity |]. cbn [map filter snd]. rewrite sum_cons, IH.
    destruct (Z.leb_spec (x + snd y) bound); [reflexivity |]. rewrite Hf by assumption. ring.
Qed.

(** * Valid stages *)

Definition is_valid (s : stage) : bool :=
  (0 <? period s) && forallb (fun x => Qle_bool 0 (fst x) && (0 <=? snd x)) (delays s)
  && Qeq_bool (fold_right (fun x rest => Qred (fst x + rest)) 0%Q (delays s)) 1
  && Qle_bool 0 (delivered s) && Qle_bool (delivered s) 1 && Qle_bool 1 (burst s).

Lemma valid_stage s : is_valid s = true ->
  0 < period s /\ not_negative (delays s) /\ forall l, (0 <= chance s l)%Q.
Proof.
  unfold is_valid. rewrite !andb_true_iff, !Qle_bool_iff, Z.ltb_lt, forallb_forall.
  intros (((((HT & Hdelays) & _) & Hp) & Hp') & Hburst). repeat split; [assumption | |].
  - apply Forall_forall. now intros x [?%Qle_bool_iff ?%Z.leb_le]%Hdelays%andb_true_iff.
  - intros l. unfold chance. destruct (l =? 0); [assumption |].
    assert (/ burst s <= 1)%Q by (apply Qle_shift_inv_r; lra).
    apply Qmult_le_0_compat; [apply Qle_shift_div_l | apply Qpower_0_le]; lra.
Qed.

Lemma lateness_not_negative terms s : is_valid s = true -> not_negative (lateness terms s).
Proof.
  intros (HT & Hdelays & Hchance)%valid_stage. apply Forall_flat_map, Forall_forall.
  intros l Hl%in_range. apply Forall_map. revert Hdelays. apply Forall_impl. intros x [Hw Hd].
  split; cbn [fst snd]; [now apply Qmult_le_0_compat | nia].
Qed.

(** * Enough terms of the losses

    A further term has the chance 0, or gives an age past the [bound], where f is 0. *)

Definition is_past (bound : option Z) (a : Z) : Prop :=
  match bound with Some b => b < a | None => False end.
Definition vanishes (bound : option Z) (f : Z -> Q) : Prop := forall a, is_past bound a -> f a == 0.

Lemma still_past bound x y : is_past bound x -> x <= y -> is_past bound y.
Proof. destruct bound; cbn; lia. Qed.

Definition is_lossless (s : stage) : bool := Qeq_bool (delivered s) 1.

Definition needed (bound : option Z) (s : stage) : Z :=
  match bound with
  | Some b => if is_lossless s then 1 else Z.max 1 (b / period s + 1)
  | None => 1
  end.
Definition truncated (bound : option Z) : law := fun s => lateness (needed bound s) s.

Definition can_truncate (bound : option Z) (s : stage) : bool :=
  is_valid s && match bound with Some _ => true | None => is_lossless s end.

Lemma more_terms bound s terms f : can_truncate bound s = true -> needed bound s <= terms ->
  vanishes bound f -> weighted (lateness terms s) f == weighted (truncated bound s) f.
Proof.
  intros [(HT & Hdelays & _)%valid_stage Hbound]%andb_true_iff Hterms Hf.
  assert (1 <= needed bound s) by (unfold needed; destruct bound, (is_lossless s); lia).
  unfold weighted, truncated, lateness. rewrite !sum_flat_map.
  rewrite <- (Zplus_minus (needed bound s) terms), sum_split by lia.
  rewrite (sum_zero (range (terms - _))); [ring |]. intros i Hi%in_range. rewrite sum_map.
  apply sum_zero. intros x [_ Hd]%(proj1 (Forall_forall _ _) Hdelays). cbn [fst snd].
  destruct (is_lossless s) eqn:Hloss.
  - apply Qeq_bool_iff in Hloss. unfold chance.
    destruct (Z.eqb_spec (needed bound s + i) 0); [lia |].
    rewrite Hloss. unfold Qdiv. ring.
  - destruct bound as [b |]; [| easy]. red in Hf. rewrite Hf; [ring |]. cbn. rewrite Hloss.
    pose proof (Z.mul_succ_div_gt b _ HT). nia.
Qed.

Lemma cut_of_zero late back : forall P t f, Forall (fun s => not_negative (late s)) back ->
  has_periods back -> (forall a, 0 <= a -> f a == 0) -> cut late back P t f == 0.
Proof.
  induction back as [| s earlier IH]; intros P t f Hlate Hback Hf; [now apply Hf |].
  destruct (circle P s earlier Hback) as (Hu & _). apply Forall_cons_iff in Hlate as [Hs Hlate].
  apply sum_zero. intros x [_ Hd]%(proj1 (Forall_forall _ _) Hs).
  rewrite average_zero; [ring |].
  intros c Hc. apply IH; [assumption | exact (Forall_inv_tail Hback) |]. intros a Ha. apply Hf.
  pose proof (Z.mod_pos_bound (t - offset s - snd x) _ Hu). nia.
Qed.

Lemma valid_stages back (terms : stage -> Z) : Forall (fun s => is_valid s = true) back ->
  has_periods back /\ Forall (fun s => not_negative (lateness (terms s) s)) back.
Proof.
  intros Hback. split; revert Hback; apply Forall_impl; intros s Hs;
    [now apply valid_stage | now apply lateness_not_negative].
Qed.

Section Truncation.
  Variables (bound : option Z) (terms : Z).
  Let suffices s := can_truncate bound s = true /\ needed bound s <= terms.

  Lemma cut_past_the_bound back P t f : Forall suffices back -> (forall a, 0 <= a -> f a == 0) ->
    cut (lateness terms) back P t f == 0.
  Proof.
    intros Hback. apply cut_of_zero; apply (valid_stages back (fun _ => terms)); revert Hback;
      apply Forall_impl; now intros s [[Hs _]%andb_true_iff _].
  Qed.

  Lemma cut_truncated back : Forall suffices back -> forall P t f, vanishes bound f ->
    cut (lateness terms) back P t f == cut (truncated bound) back P t f.
  Proof.
    intros Hback. assert (HT : has_periods back).
    { revert Hback. apply Forall_impl. now intros s [[?%valid_stage _]%andb_true_iff _]. }
    induction Hback as [| s earlier [Hs Hterms] Hearlier IH]; intros P t f Hf; [reflexivity |].
    destruct (circle P s earlier HT) as (Hu & _). cbn [cut].
    pose proof (fun d => Z.mod_pos_bound (t - offset s - d) _ Hu) as Hrest.
    etransitivity; [apply (more_terms bound); try assumption |].
    { intros d Hd. apply average_zero. intros c Hc.
      apply cut_past_the_bound; [assumption |]. intros a Ha.
      apply Hf, (still_past _ d); [assumption | specialize (Hrest d); nia]. }
    apply andb_true_iff in Hs as [Hs%(lateness_not_negative (needed bound s)) _].
    apply weighted_ext. intros x [_ Hd]%(proj1 (Forall_forall _ _) Hs).
    apply average_ext. intros c Hc. apply (IH (Forall_inv_tail HT)). intros a Ha.
    apply Hf, (still_past _ a); [assumption | specialize (Hrest (snd x)); nia].
  Qed.
End Truncation.

(** * The checks *)

(** The stages whose delays and losses bear on the age. *)
Definition consulted (last : stage) (earlier : list stage) (p : point) : list stage :=
  match p with Read => earlier | _ => last :: earlier end.

Definition check {V} (K : kind V) bound (chain : list stage) p (agrees : V -> Z -> bool) : bool :=
  match rev chain with
  | [] => false
  | last :: earlier =>
    forallb is_valid (last :: earlier) && forallb (can_truncate bound) (consulted last earlier p)
    && let (value, total) := summary K (truncated bound) last earlier p in agrees value total
  end.

Lemma enough_terms bound back : forallb (can_truncate bound) back = true ->
  exists enough, forall terms, enough <= terms ->
    Forall (fun s => can_truncate bound s = true /\ needed bound s <= terms) back.
Proof.
  induction back as [| s back IH]; [now exists 0 |]. intros [Hs [enough Hback]%IH]%andb_true_iff.
  exists (Z.max enough (needed bound s)). intros terms Hterms.
  constructor; [split; [assumption | lia] | apply Hback; lia].
Qed.

Lemma check_spec {V} (K : kind V) stands_for bound chain p agrees :
  faithful K stands_for -> check K bound chain p agrees = true ->
  exists value (total : Z) F, agrees value total = true /\ (0 < total)%Q /\ stands_for value F /\
    forall f e, vanishes bound f -> F f == total * e -> has_expectation chain p f e.
Proof.
  intros HK. unfold check. destruct (rev chain) as [| last earlier] eqn:Hrev; [easy |].
  intros [[Hvalid [enough Henough]%enough_terms]%andb_true_iff Hagrees]%andb_true_iff.
  rewrite forallb_forall, <- Forall_forall in Hvalid.
  apply (valid_stages _ (needed bound)) in Hvalid as [Hback Hlate].
  pose proof (summary_spec K _ HK (truncated bound) _ _ _ p Hrev Hback Hlate) as Hsummary.
  destruct (summary _ _ _ _ _) as [value total], Hsummary as [Htotal Hvalue].
  eexists value, total, _. split; [assumption |]. split; [now rewrite Zlt_Qlt in Htotal |].
  split; [exact Hvalue |]. intros f e Hf He%Qmult_inj_l; [| now apply positive_is_not_zero].
  exists enough. intros terms Hterms%Henough.
  rewrite <- He, !(expectation_by_cut _ _ _ _ _ _ Hrev Hback).
  destruct p; [now apply cut_truncated | | now apply cut_truncated].
  apply Forall_cons_iff in Hterms as [[Hlast Hterms] Hearlier]. cbn zeta.
  etransitivity; [apply (more_terms bound); try assumption |].
  - intros d Hd. apply (cut_past_the_bound bound); [assumption |]. intros a Ha.
    apply Hf, (still_past _ d); [assumption | lia].
  - apply weighted_ext. intros x [_ Hd]%(proj1 (Forall_forall _ _) (Forall_inv Hlate)).
    apply cut_truncated; [assumption |]. intros a Ha.
    apply Hf, (still_past _ a); [assumption | lia].
Qed.

Definition check_mean chain p (mean : Q) : bool :=
  check moments None chain p
    (fun v total => Qeq_bool (growth p / 2 * fst v + snd v) (total * mean)).

Lemma mean_checked chain p mean : check_mean chain p mean = true -> has_mean chain p mean.
Proof.
  intros (v & total & F & Hmean%Qeq_bool_iff & _ & Hv & HF)
    %(check_spec _ _ _ _ _ _ moments_are_faithful).
  apply HF; [easy |]. rewrite <- Hmean. apply Hv. intros a. ring.
Qed.

Definition check_extremes chain p (least most : Z) : bool :=
  check extremes None chain p (fun v _ =>
    match v with
    | Some (low, high) => (low =? least) && (high + growth p =? most)
    | None => false
    end).

Lemma extremes_checked chain p least most : check_extremes chain p least most = true ->
  has_min chain p least /\ has_max chain p most.
Proof.
  intros (v & total & F & Hends & Htotal & Hv & HF)%(check_spec _ _ _ _ _ _ extremes_are_faithful).
  destruct v as [[low high] |]; [| easy]. apply andb_true_iff in Hends as [<-%Z.eqb_eq <-%Z.eqb_eq].
  assert (Hnever : forall holds, (forall a, low <= a <= high -> holds a = false) ->
    never chain p holds).
  { intros holds Hholds. apply HF; [easy |]. rewrite Qmult_0_r. apply Hv. now intros a ->%Hholds. }
  assert (Hsome : forall holds, holds low = true \/ holds high = true -> sometimes chain p holds).
  { intros holds Hholds. set (f := fun a => indicator (holds a)). exists (F f / total)%Q.
    split; [| apply HF; [easy | fold f; field; lra]]. apply Qlt_shift_div_l; [assumption |].
    destruct (proj2 (Hv f)) as [Hlow Hhigh]; [intros a; unfold f; now destruct (holds a) |].
    unfold f at 1 in Hlow. unfold f at 1 in Hhigh.
    destruct Hholds as [Hend | Hend]; rewrite Hend in *; cbn [indicator] in *; lra. }
  repeat split; (apply Hnever || apply Hsome); auto using Z.eqb_refl; intros; apply Z.ltb_ge; lia.
Qed.

Definition check_misses chain p (deadline missed : Q) : bool :=
  let bound := Qfloor deadline in
  check (masses bound) (Some bound) chain p (fun v total =>
    Qeq_bool (over_masses v (on_time p deadline)) (total * (1 - missed))).

Lemma late_past_the_deadline p deadline : vanishes (Some (Qfloor deadline)) (on_time p deadline).
Proof.
  intros a Ha. cbn in Ha. unfold on_time.
  assert (Hlate : forall x, a <= x -> Qle_bool x deadline = false).
  { intros x Hx. apply not_true_is_false. intros Hfloor%Qle_bool_iff%Qfloor_resp_le.
    rewrite Qfloor_Z in Hfloor. lia. }
  now rewrite !Hlate by (destruct p; cbn; lia).
Qed.

Lemma misses_checked chain p deadline missed :
  check_misses chain p deadline missed = true -> has_miss_probability chain p deadline missed.
Proof.
  intros (v & total & F & Hmissed%Qeq_bool_iff & _ & Hv & HF)
    %(check_spec _ _ _ _ _ _ (masses_are_faithful _)).
  apply HF; [| rewrite <- Hmissed; apply Hv]; apply late_past_the_deadline.
Qed.

(** Proves a conjunction of figures. The kernel runs each check once, at Qed. *)
Ltac certify :=
  lazymatch goal with
  | |- has_min _ _ _ /\ has_max _ _ _ => apply extremes_checked; vm_cast_no_check (eq_refl true)
  | |- has_min _ _ _ /\ has_max _ _ _ /\ _ => apply (proj1 (and_assoc _ _ _)), conj; certify
  | |- has_mean _ _ _ => apply mean_checked; vm_cast_no_check (eq_refl true)
  | |- has_miss_probability _ _ _ _ => apply misses_checked; vm_cast_no_check (eq_refl true)
  | |- _ /\ _ => apply conj; certify
  end.
