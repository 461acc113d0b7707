(** Limits of rational sequences, and the powers of 1 - p. *)

From Coq Require Import Lia Lqa Qpower.
From AoI Require Import Paper.
Local Coercion inject_Z : Z >-> Q.
Local Open Scope Q_scope.

Lemma inject_succ X : Z.succ X == X + 1.
Proof. unfold Z.succ. now rewrite inject_Z_plus. Qed.

Lemma inject_nonneg X : (0 <= X)%Z -> 0 <= X.
Proof. now rewrite Zle_Qle. Qed.

Lemma limit_unique s e e' : tends_to s e -> tends_to s e' -> e == e'.
Proof.
  assert (Hle : forall u v, tends_to s u -> tends_to s v -> u <= v).
  { intros u v Hu Hv. apply Qnot_lt_le. intros Hgap.
    destruct (Hu ((u - v) * (1 # 2))) as [X HX], (Hv ((u - v) * (1 # 2))) as [Y HY]; try lra.
    specialize (HX _ (Z.le_max_l X Y)). specialize (HY _ (Z.le_max_r X Y)).
    apply Qabs_Qlt_condition in HX, HY. lra. }
  intros He He'. apply Qle_antisym; now apply Hle.
Qed.

Lemma limit_ext s s' e e' X0 : (forall X, (X0 <= X)%Z -> s X == s' X) -> e == e' ->
  tends_to s e -> tends_to s' e'.
Proof.
  intros Hs He Hlimit epsilon [X1 HX1]%Hlimit. exists (Z.max X0 X1). intros X HX.
  rewrite <- Hs, <- He by lia. apply HX1. lia.
Qed.

Lemma limit_constant e : tends_to (fun _ => e) e.
Proof. intros epsilon Hepsilon. exists 0%Z. intros _ _. apply Qabs_Qlt_condition. lra. Qed.

Lemma least_exists (holds : Z -> Prop) :
  (forall i, holds i \/ ~ holds i) -> (forall i, holds i -> 0 <= i)%Z ->
  forall i, holds i -> exists j, least holds j.
Proof.
  intros Hdecide Hnonneg i Hi.
  assert (Hsearch : forall X, (0 <= X)%Z ->
    (exists j, least holds j) \/ forall j, holds j -> (X <= j)%Z).
  { apply natlike_ind; [now right |]. intros X _ [Hfound | Hnone]; [now left |].
    destruct (Hdecide X) as [HX | HX]; [left; now exists X | right].
    intros j Hj. specialize (Hnone j Hj). assert (j <> X) by congruence. lia. }
  specialize (Hnonneg i Hi). destruct (Hsearch (i + 1)%Z) as [Hfound | Hnone]; [lia | easy |].
  specialize (Hnone i Hi). lia.
Qed.

Section Powers.
  Context {p : Q} (Hp : 0 < p <= 1).
  Local Notation q := (1 - p).

  Lemma power_succ X : (0 <= X)%Z -> q ^ Z.succ X == q ^ X * q.
  Proof. intros HX. apply (Qpower_plus' q X 1). lia. Qed.

  Lemma power_nonneg X : 0 <= q ^ X.
  Proof. apply Qpower_0_le. lra. Qed.

  (** The first three terms of the series of 1/q^X in p. *)
  Lemma power_bound : forall X, (0 <= X)%Z -> q ^ X * (2 + 2 * X * p + X * (X + 1) * p * p) <= 2.
  Proof.
    apply natlike_ind; [simpl; unfold inject_Z; lra |].
    intros X HX IH. rewrite power_succ, inject_succ by assumption. apply inject_nonneg in HX.
    assert (0 <= q ^ X * (X + 1) * (X + 2) * p * p * p)
      by (repeat apply Qmult_le_0_compat; try apply power_nonneg; lra).
    lra.
  Qed.

  Lemma power_below_one X : (0 < X)%Z -> q ^ X < 1.
  Proof.
    intros HX. pose proof (power_bound X (Z.lt_le_incl _ _ HX)) as Hbound.
    rewrite Zlt_Qlt in HX. change (0 < X) in HX.
    assert (0 < X * p) by nra. assert (0 < X * p * ((X + 1) * p)) by (apply Qmult_lt_0_compat; nra).
    assert (Hfactor : 2 < 2 + 2 * X * p + X * (X + 1) * p * p) by lra.
    revert Hbound Hfactor. generalize (2 + 2 * X * p + X * (X + 1) * p * p). intros. nra.
  Qed.

  Lemma geometric_convergence s e bound :
    (forall X, (0 <= X)%Z -> Qabs (s X - e) <= q ^ X * (X + 1) * bound) -> tends_to s e.
  Proof.
    intros Hs epsilon Hepsilon.
    assert (Hscale : 0 < p * p * epsilon) by (repeat apply Qmult_lt_0_compat; lra).
    destruct (Qarchimedean (2 * bound / (p * p * epsilon))) as [X0 HX0].
    exists (Zpos X0). intros X HX. eapply Qle_lt_trans; [apply Hs; lia |].
    assert (Hlarge : 2 * bound < X * (p * p * epsilon)).
    { rewrite Zle_Qle in HX. rewrite <- (Qmult_div_r (2 * bound) (p * p * epsilon)) by lra.
      rewrite (Qmult_comm X). apply Qmult_lt_l; [assumption |].
      now apply Qlt_le_trans with (Zpos X0). }
    assert (HXpos : 0 < X) by (change 0 with (inject_Z 0); rewrite <- Zlt_Qlt; lia).
    pose proof (power_nonneg X) as Hpower.
    assert (Hsmall : q ^ X * (X + 1) * (X * p * p) <= 2).
    { assert (0 <= q ^ X * X * p) by (repeat apply Qmult_le_0_compat; lra).
      pose proof (power_bound X ltac:(lia)). lra. }
    assert (Hu : 0 <= q ^ X * (X + 1)) by nra.
    assert (Hv : 0 < X * p * p) by (repeat apply Qmult_lt_0_compat; lra).
    setoid_replace (X * (p * p * epsilon)) with (X * p * p * epsilon) in Hlarge by ring.
    revert Hlarge Hsmall Hu Hv. generalize (q ^ X * (X + 1)) (X * p * p). clear - Hepsilon.
    intros u v Hlarge Hsmall Hu Hv. destruct (Qlt_le_dec 0 bound); [| nra].
    apply (Qmult_lt_l _ _ v Hv). nra.
  Qed.

  Lemma powers_vanish : tends_to (fun X => q ^ X) 0.
  Proof.
    apply geometric_convergence with 1. intros X HX%inject_nonneg.
    pose proof (power_nonneg X). apply Qabs_Qle_condition. nra.
  Qed.

  Lemma least_enough_terms sigma : sigma < 1 \/ sigma == 1 /\ p == 1 ->
    exists lambda, least (enough_terms p sigma) lambda.
  Proof.
    intros Hsigma. assert (Hsome : exists lambda, enough_terms p sigma lambda).
    { destruct Hsigma as [Hsigma | Hcertain]; [| exists 1%Z; split; simpl; [lia | lra]].
      destruct (powers_vanish (1 - sigma)) as [X HX]; [lra |].
      specialize (HX _ (Z.le_max_r 1 X)). apply Qabs_Qlt_condition in HX.
      exists (Z.max 1 X). split; [lia | lra]. }
    destruct Hsome as [lambda Hlambda]. apply least_exists with lambda; [| | assumption].
    - intros i. unfold enough_terms.
      destruct (Z.le_decidable 1 i), (Qlt_le_dec (1 - sigma) (q ^ i)) as [?%Qlt_not_le |]; tauto.
    - intros i [Hi _]. lia.
  Qed.
End Powers.
