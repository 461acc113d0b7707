(** The basic sequence has no period below aBN, because it is zero only at multiples of aBN. *)

From Coq Require Import Lia.
From AoI Require Import Paper Periods.

Lemma alpha_zero {P : periods} k : positive_periods P -> alpha k = 0 -> (hyperperiod | k).
Proof.
  intros Hpos Hzero. apply (hyperperiod_divides Hpos). destruct Hpos as (_ & HB & HN).
  unfold alpha in Hzero.
  pose proof (Z.mod_pos_bound (k * A') N' HN).
  pose proof (Z.mod_pos_bound (k * A' - (k * A') mod N') B' HB).
  assert (Hwait : (k * A') mod N' = 0) by lia. rewrite Hwait, Z.sub_0_r in Hzero.
  split; apply Z.mod_divide; lia.
Qed.

Lemma least_period : theorem_1_least_period_statement.
Proof.
  intros P Hadm X HX Hperiod. rewrite <- (hyperperiod_is_aBN Hadm).
  apply Z.divide_pos_le, alpha_zero; [assumption | apply Hadm |].
  rewrite <- (Z.add_0_l X), Hperiod. reflexivity.
Qed.
