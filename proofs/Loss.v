(** The age under loss: Corollary 2 and the sharper estimate, from the bounds for each fixed l. *)

From Coq Require Import Lia Lqa.
From AoI Require Import Paper Sums Periods Age Models Maximum Mean Limits Series.
Local Coercion inject_Z : Z >-> Q.

Section AnyDivisor.
  Context {P : periods} (Hpos : positive_periods P) (Delta_B Delta_N d_B d_N : Z).
  Context {p : Q} (Hp : (0 < p <= 1)%Q).
  Local Notation expectation := (lossy_mean Delta_B Delta_N d_B d_N p).

  Lemma lossy_mean_is_limit : has_expectation p (general_mean Delta_B Delta_N d_B d_N) expectation.
  Proof.
    eapply (series_converges Hp);
      [apply Hpos | now apply mean_after_more_losses | now apply sharper_mean].
  Qed.

  Lemma sharper_lossy_mean :
    within expectation (sharper_estimate_p Delta_B Delta_N d_B d_N p) sharper_radius.
  Proof.
    generalize (summed_series_within Hp _ B' _ _ _ ltac:(apply Hpos)
                  (sharper_mean Hpos Delta_B Delta_N d_B d_N)).
    unfold within, lossy_mean, sharper_estimate_p, Qdiv. lra.
  Qed.

  Lemma extended_quantile lambda k : 1 <= lambda -> exists probability,
    has_expectation p (age_at_most Delta_B Delta_N k (quantile_bound Delta_N lambda)) probability
    /\ (1 - (1 - p) ^ lambda <= probability)%Q.
  Proof.
    intros Hlambda. pose proof Hpos as (_ & _ & HN).
    apply (probability_at_least Hp) with (last := quantile_bound Delta_N lambda); [lia | |];
      intros l Hl; rewrite Z.leb_le.
    - rewrite (extended_maximum Hpos). unfold max_bound_l, quantile_bound. nia.
    - rewrite alpha_l_is_general. pose proof (age_at_least_lag Hpos Delta_B Delta_N 1 1 l k).
      unfold lag in *. nia.
  Qed.
End AnyDivisor.

Section NoCommonDivisor.
  Context {P : periods} (Hadm : admissible P) (Delta_B Delta_N : Z) {p : Q} (Hp : (0 < p <= 1)%Q).
  Let Hpos : positive_periods P := proj1 Hadm.

  Lemma extended_lossy_mean : exists e,
    has_expectation p (fun l => E (alpha_l Delta_B Delta_N l)) e /\
    within e (estimate_p Delta_N p) radius.
  Proof.
    pose proof (fun l => E_is_general Hadm _ _ _ _ _ _ (alpha_l_is_general Delta_B Delta_N l))
      as HE.
    exists (lossy_mean Delta_B Delta_N 1 1 p). split.
    - eapply (expectation_ext Hp); [| now apply lossy_mean_is_limit]. intros l. now rewrite HE.
    - apply (summed_series_within Hp); [apply Hpos |].
      intros l. rewrite <- HE. now apply extended_mean.
  Qed.

  Lemma extended_error e : within e (estimate_p Delta_N p) radius ->
    (0 < e /\ Qabs ((e - estimate_p Delta_N p) / e) <= error_bound_p Delta_N p)%Q.
  Proof.
    intros He.
    destruct (gcds_positive Hpos) as (_ & _ & Hn & Hh), (counts_positive Hpos) as (HM & HJ).
    assert (Hgap : 0 < B' + N' - n - a * b + 2 * K Delta_N).
    { rewrite K_is_general, <- (h_is_ab Hadm), (B'_is_hJ Hpos), (N'_is_nM Hpos) by assumption.
      assert (0 <= r Delta_N 1) by now apply Z.mod_pos_bound. nia. }
    assert (Hloss : (0 <= (1 - p) / p * N')%Q).
    { apply Qmult_le_0_compat; [apply Qle_shift_div_l; lra | apply inject_nonneg].
      destruct Hpos. lia. }
    apply relative_error; [assumption | |]; rewrite (error_denominator Hadm).
    - unfold estimate_p. halves. ring.
    - revert Hgap. rewrite Zlt_Qlt. inject. change (inject_Z 0) with 0%Q.
      change (inject_Z 2) with 2%Q. lra.
  Qed.
End NoCommonDivisor.
