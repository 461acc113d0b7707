(** Series with the weights p (1 - p)^l: when they converge, and bounds on their limits. *)

From Coq Require Import Lia Lqa.
From AoI Require Import Paper Sums Limits.
Local Coercion inject_Z : Z >-> Q.
Local Open Scope Q_scope.

Section Series.
  Context {p : Q} (Hp : 0 < p <= 1).
  Local Notation q := (1 - p).
  Local Notation partial := (partial_sum p).

  Lemma partial_zero x : partial x 0 == 0.
  Proof. reflexivity. Qed.

  Lemma partial_succ x X : (0 <= X)%Z -> partial x (Z.succ X) == partial x X + p * q ^ X * x X.
  Proof. apply sum_succ. Qed.

  Lemma weight_nonneg l : 0 <= p * q ^ l.
  Proof. pose proof (power_nonneg Hp l). nra. Qed.

  Lemma partial_le x y X : (0 <= X)%Z -> (forall l, (0 <= l < X)%Z -> x l <= y l) ->
    partial x X <= partial y X.
  Proof.
    intros HX. pattern X. apply natlike_ind; [easy | | assumption]. clear X HX.
    intros X HX IH Hxy. rewrite !partial_succ by assumption. apply Qplus_le_compat.
    - apply IH. intros l Hl. apply Hxy. lia.
    - generalize (weight_nonneg X) (Hxy X ltac:(lia)). generalize (p * q ^ X). intros. nra.
  Qed.

  Lemma partial_ext x y X : (0 <= X)%Z -> (forall l, x l == y l) -> partial x X == partial y X.
  Proof. intros HX Hxy. apply Qle_antisym; apply partial_le; intros; rewrite ?Hxy; lra || lia. Qed.

  Lemma partial_linear u v : forall X, (0 <= X)%Z ->
    partial (fun l => u + l * v) X == (1 - q ^ X) * (u + q / p * v) - q ^ X * (X * v).
  Proof.
    apply natlike_ind; [rewrite partial_zero; simpl; ring |].
    intros X HX IH. rewrite partial_succ, IH, power_succ, inject_succ by assumption. field. lra.
  Qed.

  Lemma partial_shift x : forall X, (0 <= X)%Z ->
    partial x (Z.succ X) == p * x 0%Z + q * partial (fun l => x (Z.succ l)) X.
  Proof.
    apply natlike_ind; [rewrite partial_succ, !partial_zero by lia; simpl; ring |].
    intros X HX IH. rewrite partial_succ, IH, partial_succ, power_succ by lia. ring.
  Qed.

  Lemma expectation_ext x y e : (forall l, x l == y l) ->
    has_expectation p x e -> has_expectation p y e.
  Proof. intros Hxy. apply limit_ext with 0%Z; [intros; now apply partial_ext | reflexivity]. Qed.

  Lemma summed_series_within (x : Z -> Q) X u v R :
    (0 < X)%Z -> (forall l, within (x l) (u + l * v) R) ->
    within (summed_series p x X (X * v)) (u + q / p * v) R.
  Proof.
    intros HX Hx. pose proof (power_below_one Hp X HX).
    assert (Hsum : partial (fun l => u - R + l * v) X <= partial x X
                   <= partial (fun l => u + R + l * v) X)
      by (split; (apply partial_le; [lia |]); intros l _; destruct (Hx l); lra).
    rewrite !partial_linear in Hsum by lia.
    split; [apply Qle_shift_div_l | apply Qle_shift_div_r]; lra.
  Qed.

  (** x(l) stays near a line, and its distance from the line has the period X. *)
  Section PeriodicAboutLine.
    Context (x : Z -> Q) (X : Z) (u v R : Q) (HX : (0 < X)%Z)
      (Hperiod : forall l, x (l + X)%Z == x l + X * v)
      (Hline : forall l, within (x l) (u + l * v) R).

    (** The expectation, given at least k losses. *)
    Let tail k := summed_series p (fun l => x (k + l)%Z) X (X * v).

    Lemma tail_step k : tail k == p * x k + q * tail (Z.succ k).
    Proof.
      pose proof (power_below_one Hp X HX).
      pose proof (partial_shift (fun l => x (k + l)%Z) X ltac:(lia)) as Hshift.
      rewrite partial_succ, Hperiod, Z.add_0_r in Hshift by lia.
      rewrite (partial_ext (fun l => x (k + Z.succ l)%Z) (fun l => x (Z.succ k + l)%Z)) in Hshift
        by (lia || intros; now rewrite Z.add_succ_comm).
      unfold tail, summed_series. apply (Qmult_inj_r _ _ (1 - q ^ X)); [lra |].
      field_simplify; lra.
    Qed.

    Lemma partial_and_tail : forall k, (0 <= k)%Z -> partial x k + q ^ k * tail k == tail 0.
    Proof.
      apply natlike_ind; [rewrite partial_zero; simpl; ring |].
      intros k Hk IH. rewrite <- IH, (tail_step k), partial_succ, power_succ by assumption. ring.
    Qed.

    Lemma series_converges : has_expectation p x (summed_series p x X (X * v)).
    Proof.
      change (tends_to (partial x) (tail 0)).
      apply (geometric_convergence Hp) with (Qabs (u + q / p * v) + Qabs v + R). intros k Hk.
      assert (Htail : within (tail k) (u + k * v + q / p * v) R).
      { apply summed_series_within; [assumption |]. intros l.
        generalize (Hline (k + l)). unfold within. inject. lra. }
      assert (Hsize : Qabs (tail k) <= (k + 1) * (Qabs (u + q / p * v) + Qabs v + R)).
      { apply inject_nonneg in Hk. destruct Htail. assert (0 <= R) by lra.
        pose proof (proj1 (Qabs_Qle_condition _ _) (Qle_refl (Qabs (u + q / p * v)))).
        pose proof (proj1 (Qabs_Qle_condition _ _) (Qle_refl (Qabs v))).
        apply Qabs_Qle_condition. split; nra. }
      rewrite <- (partial_and_tail k Hk). pose proof (power_nonneg Hp k).
      apply Qabs_Qle_condition in Hsize. apply Qabs_Qle_condition. split; nra.
    Qed.
  End PeriodicAboutLine.

  (** An event that holds for all l below lambda, and for no l from some point on. *)
  Lemma probability_at_least (event : Z -> bool) lambda last : (0 <= lambda)%Z ->
    (forall l, (0 <= l < lambda)%Z -> event l = true) ->
    (forall l, (0 <= l)%Z -> event l = true -> (l <= last)%Z) ->
    exists e, has_expectation p (fun l => indicator (event l)) e /\ 1 - q ^ lambda <= e.
  Proof.
    intros Hlambda Hearly Hlate. set (x := fun l => indicator (event l)).
    set (X0 := Z.max lambda (last + 1)). exists (partial x X0). split.
    - apply limit_ext with (fun _ => partial x X0) (partial x X0) X0;
        [| reflexivity | apply limit_constant].
      apply Z.le_ind; [now intros ? ? -> | reflexivity |].
      intros X HX IH. rewrite partial_succ, IH by lia. unfold x at 3.
      destruct (event X) eqn:Hevent; [apply Hlate in Hevent; lia | simpl; ring].
    - apply Z.le_ind with (n := lambda) (m := X0); [now intros ? ? -> | | | lia].
      + apply Qle_trans with (partial (fun l => 1 + l * 0) lambda).
        * rewrite partial_linear by assumption. lra.
        * apply partial_le; [assumption |]. intros l Hl. unfold x. rewrite Hearly by assumption.
          simpl. lra.
      + intros X HX IH. rewrite partial_succ by lia. pose proof (weight_nonneg X).
        unfold x at 2. destruct (event X); simpl; lra.
  Qed.
End Series.
