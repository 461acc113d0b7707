(** The exact expectation in the basic model.

    Replacing iA by i only reorders the classes i. Each c_ij then becomes
    n (ib mod a) + jan + a * excess i j, and only the sum of the excesses takes work. *)

From Coq Require Import Lia.
From AoI Require Import Paper Division Multisets Sums Periods TwoIndex.
Local Coercion inject_Z : Z >-> Q.

Section ExactMean.
  Context {P : periods} (Hadm : admissible P).
  Let Ha : 0 < a := proj1 (gcds_positive (proj1 Hadm)).
  Let Hb : 0 < b := proj1 (proj2 (gcds_positive (proj1 Hadm))).
  Let Hn : 0 < n := proj1 (proj2 (proj2 (gcds_positive (proj1 Hadm)))).
  Let HB : 0 < B := proj1 (cofactors_positive Hadm).
  Let HN : 0 < N := proj2 (cofactors_positive Hadm).

  Definition summand i j := ((j - i * b / a) * n) mod b.
  Definition excess i j := (- ((j - i * b / a) * n)) mod b.
  Definition double_sum := total (range 0 a) (fun i => total (range 0 (N mod b)) (summand i)).

  Lemma c_reordered i j :
    let i' := (i * A) mod a in c i j = (i' * b) mod a * n + j * (a * n) + excess i' j * a.
  Proof.
    intros i'. destruct (compositions Hadm) as (HA & _). rewrite (c_without_ceiling Hadm).
    assert (Hwait : (i * A') mod (a * n) = (i' * b) mod a * n).
    { unfold i'. rewrite Z.mul_mod_idemp_l, <- Z.mul_mod_distr_r, HA by lia. f_equal. ring. }
    rewrite Hwait. f_equal; [ring |].
    unfold excess. rewrite <- (Z.mul_mod_distr_r _ b a), (Z.mul_comm b a) by lia.
    apply mod_congruent; [nia |]. exists (i * A / a * n).
    rewrite (Z.mod_eq (i' * b)), HA by lia. generalize (i' * b / a). intros q.
    unfold i'. rewrite Z.mod_eq by lia. ring.
  Qed.

  Lemma excess_over_blocks i q R : 0 <= R -> 0 <= q ->
    total (range 0 (R + q * b)) (excess i) = total (range 0 R) (excess i) + q * triangle b.
  Proof.
    intros HR. revert q. apply natlike_ind; [simpl; now rewrite !Z.add_0_r |]. intros q Hq IH.
    rewrite !Z.mul_succ_l, !Z.add_assoc, total_split, IH by nia. f_equal. unfold triangle.
    rewrite <- (total_coprime_residues (- n) b (i * b / a * n) (R + q * b)).
    - apply total_ext. intros j _. unfold excess. f_equal. ring.
    - assumption.
    - rewrite Z.gcd_opp_l, Z.gcd_comm. apply (gcds_coprime Hadm).
  Qed.

  Lemma excess_by_summand i j : 0 <= i < a -> 0 <= j < b ->
    excess i j = b + summand i j * -1 + Z.b2z (j =? i * b / a) * - b.
  Proof.
    intros Hi Hj. unfold excess, summand.
    assert (Hfloor : 0 <= i * b / a < b)
      by (split; [apply Z.div_pos | apply Z.div_lt_upper_bound]; nia).
    destruct (Z.eqb_spec j (i * b / a)) as [<- | Hne]; cbn [Z.b2z].
    - rewrite Z.sub_diag. change (- (0 * n)) with 0. change (0 * n) with 0. rewrite Zmod_0_l. ring.
    - rewrite Z.mod_opp_l_nz; [ring | lia |]. rewrite Z.mod_divide, Z.mul_comm by lia.
      intros Hdiv%Z.gauss; [apply small_multiple in Hdiv; lia | apply (gcds_coprime Hadm)].
  Qed.

  Lemma count_low_floors R : 0 <= R < b ->
    total (range 0 a) (fun i => Z.b2z (i * b / a <? R)) = ceil_div (R * a) b.
  Proof.
    intros HR. pose proof (fun i => below_ceil_div (R * a) b i Hb) as Hceil.
    assert (0 <= ceil_div (R * a) b <= a) by (pose proof (Hceil (-1)); pose proof (Hceil a); nia).
    rewrite <- (Z.min_l (ceil_div _ _) a), <- count_below by lia.
    apply total_ext. intros i _. f_equal. apply Bool.eq_true_iff_eq.
    rewrite !Z.ltb_lt, Hceil. pose proof (floor_is_greatest (i * b) a R Ha). lia.
  Qed.

  Lemma total_excess :
    total (range 0 a) (fun i => total (range 0 N) (excess i))
    = a * (N / b * triangle b + N mod b * b) - double_sum - b * ceil_div (N mod b * a) b.
  Proof.
    pose proof (Z.mod_pos_bound N b Hb) as HR.
    rewrite (total_ext _ _ (fun i => N / b * triangle b + N mod b * b
      + total (range 0 (N mod b)) (summand i) * -1 + Z.b2z (i * b / a <? N mod b) * - b)).
    { rewrite 2 total_add, total_constant, !total_scale, count_low_floors by lia.
      unfold double_sum. ring. }
    intros i Hi%in_range. replace N with (N mod b + N / b * b) at 1 by (rewrite Z.mod_eq; lia).
    rewrite excess_over_blocks by (try apply Z.div_pos; lia).
    erewrite total_ext by (intros j Hj%in_range; apply excess_by_summand; lia).
    rewrite !total_add, total_constant, !total_scale, count_equal by (try apply Z.div_pos; nia).
    ring.
  Qed.

  Lemma total_c :
    total (range 0 a) (fun i => total (range 0 N) (c i))
    = triangle a * (N * n) + a * (triangle N * (a * n))
      + total (range 0 a) (fun i => total (range 0 N) (excess i)) * a.
  Proof.
    set (row i := (i * b + 0) mod a * (N * n) + triangle N * (a * n)
                  + total (range 0 N) (excess i) * a).
    transitivity (total (range 0 a) row).
    - rewrite <- (total_coprime_residues A a 0 0 row Ha).
      + apply total_ext. intros i _. unfold row. rewrite !Z.add_0_r.
        erewrite total_ext by (intros j _; apply c_reordered).
        rewrite total_add, total_linear, total_scale by lia. ring.
      + apply (coprime_divisors _ _ _ _ (proj1 (cofactors_coprime Hadm)));
          [apply Z.divide_factor_l | apply Z.divide_factor_r].
    - unfold row. rewrite !total_add, total_constant, !total_scale by lia.
      now rewrite (total_coprime_residues b a 0 0 (fun i => i) Ha) by apply (gcds_coprime Hadm).
  Qed.

  Lemma total_distribution :
    2 * total (distribution c) (fun v => v)
    = a * B * (N * (B' + N' - n + a * b)
               - (a * b * (b + 1) * (N / b) + 2 * b * ceil_div (N mod b * a) b + 2 * double_sum)).
  Proof.
    destruct (compositions Hadm) as (_ & HB' & HN'). unfold distribution. rewrite total_union.
    erewrite total_ext by (intros i _; apply total_progressions; lia).
    rewrite total_add, total_constant, total_scale, total_c, total_excess by lia.
    transitivity (B * (2 * triangle a * N * n + 2 * triangle N * a * a * n
                       + 2 * triangle b * (N / b) * a * a
                       + 2 * a * (a * (N mod b) * b - double_sum - b * ceil_div (N mod b * a) b))
                  + 2 * triangle B * a * N * a * b); [ring |].
    rewrite !twice_triangle, HB', HN' by lia. generalize (ceil_div (N mod b * a) b). intros t.
    rewrite Z.mod_eq by lia. ring.
  Qed.

  Lemma exact_basic_mean : (E alpha == exact_expectation)%Q.
  Proof.
    unfold E, exact_expectation. rewrite mean_as_total, size_map, size_range by nia.
    rewrite (total_permutation _ _ _ (proj2 (basic_distribution Hadm) 1)).
    rewrite (sum_as_total _ _ (fun i => total (range 0 (N mod b)) (summand i)) b)
      by (intros i; now apply sum_as_total).
    fold double_sum. set (t := total _ _).
    assert (Ht : (t == (2 * t)%Z / 2)%Q) by (inject; field).
    rewrite Ht. unfold t. rewrite total_distribution. inject. field.
    repeat split; change 0%Q with (inject_Z 0); rewrite inject_Z_injective; lia.
  Qed.
End ExactMean.
