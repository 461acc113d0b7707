(** The statements of Paper.v, proved. check.sh confirms that none rests on an assumption. *)

From Coq Require Import Lia Lqa.
From AoI Require Import Paper Division Residues Pairing Periods Age TwoIndex LeastPeriod OneIndex
  Maximum Mean ExactMean Limits Loss.

(** The hypotheses can be met, with a, b and n all above 1. *)
Example hypotheses_can_be_met :
  let P := Periods 6 10 15 in
  admissible P /\ (a, b, n) = (5, 2, 3) /\ ~ (B = 1 /\ a * N = 1).
Proof. repeat split. now intros [_ HaN]. Qed.

Theorem lemma_1 : lemma_1_statement.
Proof. intros X Y _. apply coprime_multiples. Qed.

Theorem lemma_2 : lemma_2_statement.
Proof. exact periodic_pairs. Qed.

Theorem lemma_3 : lemma_3_statement.
Proof.
  intros X x y HX Hx _. rewrite cmod_as_mod by assumption. split; now apply progression_residues.
Qed.

Theorem theorem_1 : theorem_1_statement.
Proof. intros P Hadm. now apply basic_distribution. Qed.

Theorem theorem_1_least_period : theorem_1_least_period_statement.
Proof. exact least_period. Qed.

Theorem exact_mean : exact_mean_statement.
Proof. intros P Hadm. now apply exact_basic_mean. Qed.

Theorem corollary_1_mean : corollary_1_mean_statement.
Proof. intros P Hadm. now apply basic_mean. Qed.

Theorem corollary_1_error : corollary_1_error_statement.
Proof. intros P Hadm. now apply basic_error. Qed.

Theorem corollary_1_max : corollary_1_max_statement.
Proof.
  intros P [Hpos _] k. pose proof (basic_maximum Hpos k). pose proof (gcds_positive Hpos).
  unfold max_bound. lia.
Qed.

Theorem theorem_2 : theorem_2_statement.
Proof. intros P Hadm Delta_B Delta_N l _. now apply extended_distribution. Qed.

Theorem corollary_2_mean_given_l : corollary_2_mean_given_l_statement.
Proof. intros P Hadm Delta_B Delta_N l _. now apply extended_mean. Qed.

Theorem corollary_2_max_given_l : corollary_2_max_given_l_statement.
Proof. intros P [Hpos _] Delta_B Delta_N l _. now apply extended_maximum. Qed.

Theorem corollary_2_mean : corollary_2_mean_statement.
Proof. intros P Hadm Delta_B Delta_N p Hp. now apply extended_lossy_mean. Qed.

Theorem corollary_2_error : corollary_2_error_statement.
Proof.
  intros P Hadm Delta_B Delta_N p Hp.
  destruct (corollary_2_mean P Hadm Delta_B Delta_N p Hp) as (e & Hlimit & He).
  exists e. split; [assumption | now apply extended_error].
Qed.

Theorem corollary_2_quantile : corollary_2_quantile_statement.
Proof.
  intros P [Hpos _] Delta_B Delta_N p sigma Hp [lambda Hleast]%(least_enough_terms Hp).
  exists lambda. split; [assumption |]. destruct Hleast as [[Hlambda Hpower] _]. intros k.
  destruct (extended_quantile Hpos Delta_B Delta_N Hp lambda k Hlambda) as (e & Hlimit & He).
  exists e. split; [assumption | lra].
Qed.

Theorem general_age_is_newest_update : general_age_is_newest_update_statement.
Proof. intros P Hpos Delta_B Delta_N d_B d_N l k _ _ _. now apply age_is_newest_update. Qed.

Theorem one_index : one_index_statement.
Proof.
  intros P Hpos Delta_B Delta_N d_B d_N l _ _ _.
  split; [now apply age_period | now apply one_index_permutation].
Qed.

Theorem sharper_max : sharper_max_statement.
Proof. intros P Hpos. split; intros; [now apply general_maximum | now apply basic_maximum]. Qed.

Theorem expectation_is_lossy_mean : expectation_is_lossy_mean_statement.
Proof.
  intros P Hpos Delta_B Delta_N d_B d_N p _ _ Hp e.
  pose proof (lossy_mean_is_limit Hpos Delta_B Delta_N d_B d_N Hp) as Hlimit. split; intros He.
  - exact (limit_unique _ _ _ He Hlimit).
  - revert Hlimit. now apply limit_ext with 0.
Qed.

Theorem sharper_estimate : sharper_estimate_statement.
Proof.
  intros P Hpos Delta_B Delta_N d_B d_N p _ _ Hp. exists (lossy_mean Delta_B Delta_N d_B d_N p).
  split; [now apply lossy_mean_is_limit | now apply sharper_lossy_mean].
Qed.
