(** Finite sums, and the averages of periodic functions along progressions. *)

From Coq Require Import Lia Qpower.
From AoI Require Import Chains ChainAges.

Lemma in_count_from n : forall i x, In x (count_from i n) <-> i <= x < i + Z.of_nat n.
Proof. induction n as [| n IH]; intros i x; cbn [count_from In]; [| rewrite IH]; lia. Qed.

Lemma in_range n x : In x (range n) <-> 0 <= x < n.
Proof. unfold range. rewrite in_count_from. lia. Qed.

Lemma count_from_add n : forall i j, count_from (i + j) n = map (Z.add i) (count_from j n).
Proof. induction n as [| n IH]; intros i j; cbn; [| rewrite <- IH, Z.add_assoc]; reflexivity. Qed.

Lemma count_from_app n n' : forall i,
  count_from i (n + n') = count_from i n ++ count_from (i + Z.of_nat n) n'.
Proof.
  induction n as [| n IH]; intros i; cbn [count_from Nat.add app]; [| rewrite IH; do 2 f_equal];
    f_equal; lia.
Qed.

Lemma sum_cons {X} (x : X) xs f : sum (x :: xs) f = (f x + sum xs f)%Q.
Proof. reflexivity. Qed.

Lemma sum_ext {X} (xs : list X) f g : (forall x, In x xs -> f x == g x) -> sum xs f == sum xs g.
Proof.
  induction xs as [| x xs IH]; intros Hfg; [reflexivity |].
  rewrite !sum_cons, IH, Hfg; auto with datatypes. reflexivity.
Qed.

Lemma sum_app {X} (xs ys : list X) f : sum (xs ++ ys) f == sum xs f + sum ys f.
Proof. unfold sum. induction xs as [| x xs IH]; cbn [app fold_right]; [| rewrite IH]; ring. Qed.

Lemma sum_map {X Y} (g : X -> Y) xs f : sum (map g xs) f = sum xs (fun x => f (g x)).
Proof. unfold sum. induction xs as [| x xs IH]; cbn; congruence. Qed.

Lemma sum_flat_map {X Y} (g : X -> list Y) xs f :
  sum (flat_map g xs) f == sum xs (fun x => sum (g x) f).
Proof. induction xs as [| x xs IH]; [reflexivity |]. cbn [flat_map]. now rewrite sum_app, IH. Qed.

Lemma sum_split a b f : 0 <= a -> 0 <= b ->
  sum (range (a + b)) f == sum (range a) f + sum (range b) (fun i => f (a + i)%Z).
Proof.
  intros Ha Hb. unfold range.
  rewrite Z2Nat.inj_add, count_from_app, sum_app, Z2Nat.id by assumption.
  now rewrite Z.add_comm, count_from_add, sum_map.
Qed.

Lemma sum_one f : sum (range 1) f == f 0.
Proof. apply Qplus_0_r. Qed.

(** * Linear functionals commute with sums *)

Record linear {X} (F : (X -> Q) -> Q) : Prop := {
  linear_ext : forall f g, (forall x, f x == g x) -> F f == F g;
  linear_add : forall f g, F (fun x => f x + g x)%Q == F f + F g;
  linear_scale : forall c f, F (fun x => c * f x)%Q == c * F f }.

Lemma linear_zero {X} (F : (X -> Q) -> Q) f : linear F -> (forall x, f x == 0) -> F f == 0.
Proof.
  intros HF Hf. rewrite (linear_ext F HF f (fun x => 0 * f x)%Q), linear_scale by
    (assumption || intros x; rewrite Hf; ring). ring.
Qed.

Lemma linear_sum {X Y} (F : (X -> Q) -> Q) (ys : list Y) g : linear F ->
  F (fun x => sum ys (g x)) == sum ys (fun y => F (fun x => g x y)).
Proof.
  intros HF. induction ys as [| y ys IH]; [now apply linear_zero |].
  rewrite sum_cons, <- IH. now apply (linear_add F HF (fun x => g x y)).
Qed.

Lemma linear_average {X} (F : (X -> Q) -> Q) n g : linear F ->
  F (fun x => average n (g x)) == average n (fun i => F (fun x => g x i)).
Proof.
  intros HF. unfold average, Qdiv. rewrite <- linear_sum, Qmult_comm, <- linear_scale by assumption.
  apply HF. intros x. ring.
Qed.

Lemma sum_is_linear {X} (xs : list X) : linear (sum xs).
Proof.
  split; intros; [now apply sum_ext | |];
    (unfold sum; induction xs as [| x xs IH]; cbn [fold_right]; [| rewrite IH]; ring).
Qed.

Lemma sum_zero {X} (xs : list X) f : (forall x, In x xs -> f x == 0) -> sum xs f == 0.
Proof. intros Hf. rewrite (sum_ext xs _ _ Hf). now apply linear_zero; [apply sum_is_linear |]. Qed.

Lemma average_ext n f g : (forall i, 0 <= i < n -> f i == g i) -> average n f == average n g.
Proof.
  intros Hfg. apply Qdiv_comp; [| reflexivity]. apply sum_ext. now intros i ?%in_range%Hfg.
Qed.

Lemma average_zero n f : (forall i, 0 <= i < n -> f i == 0) -> average n f == 0.
Proof.
  intros Hf. unfold average. rewrite sum_zero; [apply Qmult_0_l | now intros i ?%in_range%Hf].
Qed.

Lemma average_is_linear n : linear (average n).
Proof.
  split; intros; [now apply average_ext | |]; unfold average, Qdiv;
    rewrite ?linear_add, ?linear_scale by apply sum_is_linear; ring.
Qed.

Lemma weighted_ext xs f g : (forall x, In x xs -> f (snd x) == g (snd x)) ->
  weighted xs f == weighted xs g.
Proof. intros Hfg. apply sum_ext. now intros x ->%Hfg. Qed.

Lemma weighted_cons w a xs f : weighted ((w, a) :: xs) f = (w * f a + weighted xs f)%Q.
Proof. reflexivity. Qed.

Lemma weighted_is_linear xs : linear (weighted xs).
Proof.
  split; intros; [now apply weighted_ext | |]; unfold weighted;
    rewrite <- ?linear_add, <- ?linear_scale by apply sum_is_linear; apply sum_ext; intros; ring.
Qed.

Lemma over_routes_is_linear late back : linear (over_routes late back).
Proof.
  induction back as [| s back IH]; [now split; cbn |].
  pose proof (weighted_is_linear (late s)) as Hs.
  split; intros; cbn [over_routes];
    rewrite <- ?(linear_add _ Hs), <- ?(linear_scale _ Hs); apply Hs; intros d; now apply IH.
Qed.

Lemma over_routes_ext late back f g : (forall r, map fst r = back -> f r == g r) ->
  over_routes late back f == over_routes late back g.
Proof.
  revert f g. induction back as [| s back IH]; intros f g Hfg; [now apply Hfg |].
  apply weighted_ext. intros x _. apply IH. intros r <-. now apply Hfg.
Qed.

(** * Periodic functions *)

Definition periodic (g : Z -> Q) (L : Z) : Prop := forall t k, g (t + k * L) == g t.

Lemma same_argument (g : Z -> Q) x y : x = y -> g x == g y.
Proof. now intros ->. Qed.

Lemma positive_is_not_zero (n : Z) : 0 < n -> ~ n == 0.
Proof. unfold Qeq. cbn. lia. Qed.

Lemma average_multiple g L H : periodic g L -> 0 < L -> 0 < H -> (L | H) ->
  average H g == average L g.
Proof.
  intros Hg HL HH [n ->]. assert (Hn : 0 < n) by nia.
  assert (Hsum : forall k, 0 <= k -> sum (range (k * L)) g == k * sum (range L) g).
  { apply natlike_ind; [symmetry; apply Qmult_0_l |]. intros k Hk IH.
    rewrite Z.mul_succ_l, sum_split, IH by nia.
    rewrite (sum_ext _ (fun i => g (k * L + i)) g) by (intros; rewrite Z.add_comm; apply Hg).
    unfold Z.succ. inject. ring. }
  unfold average. rewrite Hsum by lia. inject. field. auto using positive_is_not_zero.
Qed.

Lemma average_constant n f v : 0 < n -> (forall i, f i == v) -> average n f == v.
Proof.
  intros Hn Hf. rewrite (average_multiple f 1); auto using Z.divide_1_l with zarith.
  - unfold average. rewrite sum_one, Hf. field.
  - intros t k. now rewrite !Hf.
Qed.

Lemma average_rotate g H c : periodic g H -> 0 < H -> average H (fun k => g (c + k)) == average H g.
Proof.
  intros Hg HH. pose proof (Z.mod_pos_bound c H HH) as Hr. pose proof (Z.div_mod c H) as Hc.
  set (r := c mod H) in *. apply Qdiv_comp; [| reflexivity].
  replace H with (H - r + r) at 1 by lia.
  replace (range H) with (range (r + (H - r))) by (f_equal; lia).
  rewrite !sum_split, Qplus_comm by lia. apply Qplus_comp; apply sum_ext; intros i _.
  - rewrite <- (Hg i (c / H + 1)). apply same_argument. lia.
  - rewrite <- (Hg (r + i) (c / H)). apply same_argument. lia.
Qed.

(** The average of g over t, t + P, t + 2P, ... *)
Definition along (H : Z) (g : Z -> Q) (P t : Z) : Q := average H (fun k => g (t + k * P)).

Section Along.
  Variables (g : Z -> Q) (L H : Z).
  Hypotheses (Hg : periodic g L) (HH : 0 < H) (HL : (L | H)).

  (** By Bezout, x is some steps of P and some periods. *)
  Lemma along_invariant P t x : (Z.gcd P L | x) -> along H g P (t + x) == along H g P t.
  Proof.
    intros [n ->]. destruct (Z.gcd_bezout P L _ eq_refl) as (a & b & <-). unfold along.
    rewrite <- (average_rotate (fun k => g (t + k * P)) H (n * a)); [| | assumption].
    - apply average_ext. intros k _. rewrite <- (Hg (t + (n * a + k) * P) (n * b)).
      apply same_argument. ring.
    - intros k i. destruct HL as [h ->]. rewrite <- (Hg (t + k * P) (i * h * P)).
      apply same_argument. ring.
  Qed.

  Lemma along_in_two_steps P R t : (Z.gcd P L | R) ->
    along H g P t == average H (fun c => along H g R (t + c * P)).
  Proof.
    intros HR. symmetry. unfold along at 1. rewrite linear_average by apply average_is_linear.
    apply average_constant; [assumption |]. intros k.
    rewrite <- (along_invariant P t (k * R)) by now apply Z.divide_mul_r.
    apply average_ext. intros c _. apply same_argument. ring.
  Qed.

  (** The paper's Lemma 2: steps of P meet g in the phases that steps of the gcd do. *)
  Lemma along_gcd P t : along H g P t == along H g (Z.gcd P L) t.
  Proof.
    rewrite (along_in_two_steps P (Z.gcd P L)) by reflexivity.
    apply average_constant; [assumption |]. intros c. apply along_invariant, Z.divide_mul_r.
    etransitivity; apply Z.gcd_divide_l.
  Qed.

  Lemma along_coprime P t : 0 < L -> Z.gcd P L = 1 -> along H g P t == average L g.
  Proof.
    intros Hpositive Hgcd. rewrite along_gcd, Hgcd, <- (average_multiple g L H) by assumption.
    rewrite <- (Z.add_0_l t), along_invariant by (rewrite Z.gcd_1_l; apply Z.divide_1_l).
    apply average_ext. intros k _. apply same_argument. ring.
  Qed.
End Along.

Lemma chances_sum : chances_add_up_statement.
Proof.
  intros s. apply natlike_ind; [rewrite sum_one; cbn; ring |].
  intros n Hn IH. unfold Z.succ. rewrite sum_split, IH, sum_one, Z.add_0_r by lia. unfold chance.
  destruct (Z.eqb_spec (n + 1) 0); [lia |].
  rewrite Z.add_simpl_r, Qpower_plus' by assumption.
  change ((1 - / burst s) ^ 1)%Q with (1 - / burst s)%Q. unfold Qdiv. ring.
Qed.
