(** How the three periods factor, and the length of a hyperperiod. *)

From Coq Require Import Lia.
From AoI Require Import Paper Division.

Section AnyDivisor.
  Context {P : periods} (Hpos : positive_periods P).

  Lemma gcds_positive : 0 < a /\ 0 < b /\ 0 < n /\ 0 < h.
  Proof.
    unfold h. rewrite (Z.gcd_comm _ B'). repeat split; apply gcd_positive, Hpos.
  Qed.

  Lemma N'_is_nM : N' = n * M.
  Proof. apply exact_quotient; [apply gcds_positive | apply Z.gcd_divide_r]. Qed.

  Lemma B'_is_hJ : B' = h * J.
  Proof. apply exact_quotient; [apply gcds_positive | apply Z.gcd_divide_r]. Qed.

  Lemma counts_positive : 0 < M /\ 0 < J.
  Proof.
    pose proof gcds_positive. pose proof N'_is_nM. pose proof B'_is_hJ. destruct Hpos. nia.
  Qed.

  Lemma lcm_two_periods : Z.lcm A' N' = A' * M.
  Proof. pose proof counts_positive. destruct Hpos. apply (Z.abs_eq (A' * M)). nia. Qed.

  Lemma lcm_three_periods : Z.lcm (Z.lcm A' N') B' = M * J * A'.
  Proof.
    change (Z.abs (Z.lcm A' N' * J) = M * J * A'). rewrite lcm_two_periods.
    pose proof counts_positive. destruct Hpos. rewrite Z.abs_eq; nia.
  Qed.

  Lemma hyperperiod_is_MJ : hyperperiod = M * J.
  Proof. unfold hyperperiod. rewrite lcm_three_periods. apply Z.div_mul. destruct Hpos. lia. Qed.

  Lemma hyperperiod_divides k : (hyperperiod | k) <-> (N' | k * A') /\ (B' | k * A').
  Proof.
    rewrite hyperperiod_is_MJ, <- (Z.mul_divide_cancel_r _ _ A') by (destruct Hpos; lia).
    rewrite <- lcm_three_periods, !Z.lcm_divide_iff.
    pose proof (Z.divide_factor_r A' k). tauto.
  Qed.
End AnyDivisor.

Section NoCommonDivisor.
  Context {P : periods} (Hadm : admissible P).
  Let Hpos : positive_periods P := proj1 Hadm.

  Lemma gcds_coprime : Z.gcd b a = 1 /\ Z.gcd n a = 1 /\ Z.gcd b n = 1.
  Proof.
    pose proof (proj2 Hadm) as Hgcd. split; [| split].
    1, 2: apply (coprime_divisors _ _ _ _ Hgcd); [apply Z.gcd_divide_l | reflexivity].
    rewrite Z.gcd_assoc in Hgcd.
    apply (coprime_divisors _ _ _ _ Hgcd); [reflexivity | apply Z.gcd_divide_r].
  Qed.

  Lemma compositions : A' = A * b * n /\ B' = B * b * a /\ N' = N * n * a.
  Proof.
    destruct gcds_coprime as (Hba & Hna & Hbn). pose proof (gcds_positive Hpos).
    repeat split; rewrite <- Z.mul_assoc, Z.mul_comm; (apply exact_quotient; [nia |]);
      apply coprime_product_divides;
      (assumption || apply Z.gcd_divide_l || apply Z.gcd_divide_r).
  Qed.

  Lemma cofactors_positive : 0 < B /\ 0 < N.
  Proof.
    destruct compositions as (_ & HB & HN), (gcds_positive Hpos) as (Ha & Hb & Hn & _).
    pose proof Hpos as (_ & HB' & HN'). rewrite HB in HB'. rewrite HN in HN'.
    rewrite !Z.mul_pos_cancel_r in HB', HN' by assumption. now split.
  Qed.

  Lemma cofactors_coprime : Z.gcd (A * n) (B * a) = 1 /\ Z.gcd (N * n) (B * b) = 1.
  Proof.
    destruct compositions as (HA & HB & HN). pose proof (gcds_positive Hpos). split.
    - apply (coprime_cofactors A' B' b); (reflexivity || lia).
    - apply (coprime_cofactors N' B' a); (apply Z.gcd_comm || lia).
  Qed.

  Lemma M_is_aN : M = a * N.
  Proof.
    destruct compositions as (_ & _ & HN). pose proof (gcds_positive Hpos).
    symmetry. apply Z.div_unique_exact; lia.
  Qed.

  Lemma h_is_ab : h = a * b.
  Proof.
    destruct compositions as (HA & HB & _), cofactors_coprime as (HAB & HNB).
    pose proof (gcds_positive Hpos) as Hgcds.
    transitivity (Z.gcd (A * n * N * (a * b)) (B * (a * b))).
    { unfold h. rewrite (lcm_two_periods Hpos), M_is_aN, HA, HB. f_equal; ring. }
    rewrite Z.gcd_mul_mono_r_nonneg, coprime_product; [ring | | | nia].
    - apply (coprime_divisors _ _ _ _ HAB); [reflexivity | apply Z.divide_factor_l].
    - apply (coprime_divisors _ _ _ _ HNB); apply Z.divide_factor_l.
  Qed.

  Lemma hyperperiod_is_aBN : hyperperiod = a * B * N.
  Proof.
    destruct compositions as (_ & HB & _). pose proof (gcds_positive Hpos).
    rewrite (hyperperiod_is_MJ Hpos), M_is_aN. replace J with B; [ring |].
    apply Z.div_unique_exact; [| rewrite h_is_ab]; lia.
  Qed.
End NoCommonDivisor.

(** Dividing the periods by their common divisor leads back to h = ab. *)
Lemma h_is_aL {P : periods} : positive_periods P -> h = a * L.
Proof.
  intros (HA & HB & HN). unfold h, a, L. remember (Z.gcd A' (Z.gcd B' N')) as g eqn:Hg.
  assert (Hgpos : 0 < g) by (subst g; now apply gcd_positive).
  assert (Hdivides : (g | A') /\ (g | B') /\ (g | N'))
    by (rewrite <- !Z.gcd_divide_iff, Hg; reflexivity).
  destruct Hdivides as ([x Hx] & [y Hy] & [z Hz]). rewrite Hx, Hy, Hz in *.
  rewrite Z.lcm_mul_mono_r_nonneg, !Z.gcd_mul_mono_r_nonneg, Z.div_mul by lia.
  rewrite !Z.gcd_mul_mono_r_nonneg in Hg by lia.
  assert (Hadm : admissible (Periods x y z)) by (repeat split; simpl; nia).
  pose proof (h_is_ab Hadm) as Hh. unfold h, a, b in Hh. simpl in Hh. rewrite Hh. ring.
Qed.
