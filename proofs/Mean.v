(** Bounds on the mean age, and the relative error of their midpoint. *)

From Coq Require Import Lia Lqa.
From AoI Require Import Paper Multisets Sums Periods Age Models OneIndex.
Local Coercion inject_Z : Z >-> Q.

Lemma quotient_within (t count x y : Z) : 0 < count ->
  count * (x - y) <= 2 * t <= count * (x + y) -> within (t / count) (x / 2) (y / 2).
Proof.
  rewrite Zlt_Qlt, !Zle_Qle. inject. unfold inject_Z at 1. change (inject_Z 2) with 2%Q.
  intros Hcount [Hlow Hhigh].
  split; [apply Qle_shift_div_l | apply Qle_shift_div_r]; try assumption;
    halves; lra.
Qed.

Lemma relative_error (z x y gap : Q) : within z x (y / 2) ->
  (gap == 2 * x - y -> 0 < gap -> 0 < z /\ Qabs ((z - x) / z) <= y / gap)%Q.
Proof.
  unfold within, Qdiv at 1 2. change (/ 2)%Q with (1 # 2). intros Hz Hgap Hpositive.
  assert (Hzpos : (0 < z)%Q) by lra. split; [assumption |].
  assert (Hratio : (0 <= y / gap)%Q) by (apply Qle_shift_div_l; lra).
  assert (Hy : (y / gap * (2 * x - y) == y)%Q) by (rewrite <- Hgap; field; lra).
  revert Hratio Hy. generalize (y / gap)%Q. intros ratio Hratio Hy.
  apply Qabs_Qle_condition. split; [apply Qle_shift_div_l | apply Qle_shift_div_r]; nra.
Qed.

Section AnyDivisor.
  Context {P : periods} (Hpos : positive_periods P) (Delta_B Delta_N d_B d_N : Z).
  Local Notation ages l := (map (general_age Delta_B Delta_N d_B d_N l) (range 1 hyperperiod)).
  Local Notation mean_given := (general_mean Delta_B Delta_N d_B d_N).
  Local Notation lowest l := (C Delta_N d_B d_N l + rho Delta_B Delta_N d_B).

  Lemma total_age_bounds l :
    let middle := 2 * lowest l + B' - a + N' - n in
    hyperperiod * (middle - (h - a)) <= 2 * total (ages l) (fun v => v)
                                     <= hyperperiod * (middle + (h - a)).
  Proof.
    cbv zeta. destruct (counts_positive Hpos) as (HM & HJ).
    rewrite (total_permutation _ _ _ (one_index_permutation Hpos _ _ _ _ _ _)).
    unfold one_index_distribution. rewrite total_progressions by lia.
    set (starts := total _ _). set (C0 := lowest l).
    assert (Hstarts : M * C0 + triangle M * n <= starts <= M * (C0 + h - a) + triangle M * n).
    { rewrite <- !total_linear by lia.
      split; apply total_le; intros m _;
        generalize (start_bounds Hpos Delta_B Delta_N d_B d_N l m); cbv zeta; fold C0; lia. }
    rewrite (hyperperiod_is_MJ Hpos), (N'_is_nM Hpos), (B'_is_hJ Hpos).
    replace (2 * (starts * J + _)) with (2 * starts * J + M * h * (2 * triangle J)) by ring.
    assert (Htwice : M * (2 * C0 + n * M - n) <= 2 * starts <= M * (2 * (C0 + h - a) + n * M - n))
      by (pose proof (f_equal (Z.mul n) (twice_triangle M (Z.lt_le_incl _ _ HM))); lia).
    rewrite twice_triangle by lia. destruct Htwice as [Hlow Hhigh].
    apply (Z.mul_le_mono_pos_r _ _ J HJ) in Hlow, Hhigh. lia.
  Qed.

  Lemma hyperperiod_positive : 0 < hyperperiod.
  Proof. rewrite (hyperperiod_is_MJ Hpos). apply Z.mul_pos_pos; apply (counts_positive Hpos). Qed.

  Lemma general_mean_as_total l : (mean_given l == total (ages l) (fun v => v) / hyperperiod)%Q.
  Proof.
    pose proof hyperperiod_positive. unfold general_mean.
    now rewrite mean_as_total, size_map, size_range by lia.
  Qed.

  Lemma sharper_mean (l : Z) :
    within (mean_given l)
      (d_B + d_N + r Delta_N d_N + rho Delta_B Delta_N d_B + (B' - a + N' - n) / 2 + l * N')
      sharper_radius.
  Proof.
    generalize (quotient_within _ _ _ _ hyperperiod_positive (total_age_bounds l)).
    unfold within, sharper_radius, C. rewrite general_mean_as_total, (h_is_aL Hpos). inject.
    change (inject_Z 2) with 2%Q. halves. lra.
  Qed.

  Lemma mean_after_more_losses l : (mean_given (l + B') == mean_given l + B' * N')%Q.
  Proof.
    pose proof hyperperiod_positive as Hreads. rewrite !general_mean_as_total, !total_map.
    rewrite (total_ext _ _ _ (fun k _ => age_after_more_losses Hpos _ _ _ _ l k)), total_add.
    rewrite (total_constant 1) by lia. set (t := total _ _). inject. field.
    rewrite Zlt_Qlt in Hreads. change (inject_Z 0) with 0%Q in Hreads. lra.
  Qed.
End AnyDivisor.

Section NoCommonDivisor.
  Context {P : periods} (Hadm : admissible P).
  Let Hpos : positive_periods P := proj1 Hadm.

  Lemma E_is_general Delta_B Delta_N d_B d_N l x :
    (forall k, x k = general_age Delta_B Delta_N d_B d_N l k) ->
    E x = general_mean Delta_B Delta_N d_B d_N l.
  Proof. intros Hx. unfold E. now rewrite <- (hyperperiod_is_aBN Hadm), (map_ext _ _ Hx). Qed.

  (** The paper's band holds the sharper one. *)
  Lemma paper_band Delta_B Delta_N d_B d_N l x (middle : Q) :
    (forall k, x k = general_age Delta_B Delta_N d_B d_N l k) ->
    (middle == (B' + N' - n) / 2 + C Delta_N d_B d_N l)%Q ->
    within (E x) middle radius.
  Proof.
    intros ->%E_is_general Hmiddle. destruct (gcds_positive Hpos) as (Ha & _).
    assert (HL : L = b) by (unfold L; rewrite (proj2 Hadm); apply Z.div_1_r).
    assert (Hrho : 0 <= rho Delta_B Delta_N d_B < a) by now apply Z.mod_pos_bound.
    rewrite Zle_Qle, Zlt_Qlt in Hrho. change (inject_Z 0) with 0%Q in Hrho.
    generalize (sharper_mean Hpos Delta_B Delta_N d_B d_N l).
    unfold within, radius, sharper_radius. rewrite Hmiddle, HL. unfold C. inject. halves. lra.
  Qed.

  Lemma basic_mean : within (E alpha) estimate radius.
  Proof.
    apply (paper_band 0 0 0 0 0); [apply alpha_is_general |].
    symmetry. apply Qplus_0_r.
  Qed.

  Lemma extended_mean Delta_B Delta_N l :
    within (E (alpha_l Delta_B Delta_N l)) (estimate_l Delta_N l) radius.
  Proof.
    apply (paper_band Delta_B Delta_N 1 1 l); [apply alpha_l_is_general |].
    unfold estimate_l, C. rewrite K_is_general by apply (gcds_positive Hpos). inject. field.
  Qed.

  Lemma error_denominator : ((B - 1) * a * b + n * (a * N - 1) == B' + N' - n - a * b)%Q.
  Proof. destruct (compositions Hadm) as (_ & -> & ->). inject. ring. Qed.

  Lemma basic_error : ~ (B = 1 /\ a * N = 1) ->
    (0 < E alpha /\ Qabs ((E alpha - estimate) / E alpha) <= error_bound)%Q.
  Proof.
    intros Hexcluded.
    assert (Hgap : 0 < (B - 1) * (a * b) + n * (a * N - 1)).
    { destruct (gcds_positive Hpos) as (Ha & Hb & Hn & _), (cofactors_positive Hadm).
      assert (0 < a * b /\ 0 < a * N) as [Hab HaN] by nia.
      revert Hexcluded Hab HaN. generalize (a * b) (a * N). nia. }
    apply relative_error; [apply basic_mean | rewrite error_denominator; unfold estimate; field |].
    rewrite <- Qmult_assoc. revert Hgap. rewrite Zlt_Qlt. now inject.
  Qed.
End NoCommonDivisor.
