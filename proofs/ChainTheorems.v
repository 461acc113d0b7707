(** The statements of Chains.v, proved. check.sh confirms that none rests on an assumption. *)

From AoI Require Import Chains ChainAges Averages CutMethod.

Theorem age_is_newest_sample : age_is_newest_sample_statement.
Proof. exact newest_sample. Qed.

Theorem age_is_monotone : age_is_monotone_statement.
Proof. exact longer_delays. Qed.

Theorem age_is_bounded : age_is_bounded_statement.
Proof. exact age_bound. Qed.

Theorem reaction_is_age : reaction_is_age_statement.
Proof. exact reaction_and_age. Qed.

Theorem age_between_ticks : age_between_ticks_statement.
Proof. exact between_ticks. Qed.

Theorem chances_add_up : chances_add_up_statement.
Proof. exact chances_sum. Qed.

Theorem cut_method : cut_method_statement.
Proof. exact cut_is_mean. Qed.
