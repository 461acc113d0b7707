(** Bounds on the mean age, and the relative error of their midpoint. *)

From Coq Require Import Lia Lqa.
From AoI Require Import Paper Multisets Sums Periods Models OneIndex.
Local Coercion inject_Z : Z >-> Q.

Lemma quotient_within (t count x y : Z) : 0 < count ->
  count * (x - y) <= 2 * t <= count * (x + y) -> within (t / count) (x / 2) (y / 2).
Proof.
  rewrite Zlt_Qlt, !Zle_Qle. inject. unfold inject_Z at 1. change (inject_Z 2) with 2%Q.
  intros Hcount [Hlow Hhigh].
  split; [apply Qle_shift_div_l | apply Qle_shift_div_r]; try assumption;
    unfold Qdiv; change (/ 2)%Q with (1 # 2); lra.
Qed.

Lemma relative_error (z x y : Q) : within z (x / 2) (y / 2) ->
  (0 < x - y -> 0 < z /\ Qabs ((z - x / 2) / z) <= y / (x - y))%Q.
Proof.
  unfold within, Qdiv at 1 2 3 4 6. change (/ 2)%Q with (1 # 2). intros Hz Hgap.
  assert (Hzpos : (0 < z)%Q) by lra. split; [assumption |].
  assert (Hratio : (0 <= y / (x - y))%Q) by (apply Qle_shift_div_l; lra).
  assert (Hy : (y / (x - y) * (x - y) == y)%Q) by (field; lra).
  revert Hratio Hy. generalize (y / (x - y))%Q. intros ratio Hratio Hy.
  apply Qabs_Qle_condition. split; [apply Qle_shift_div_l | apply Qle_shift_div_r]; nra.
Qed.

Lemma total_age_bounds {P : periods} Delta_B Delta_N d_B d_N l : positive_periods P ->
  let ages := map (general_age Delta_B Delta_N d_B d_N l) (range 1 hyperperiod) in
  let middle := B' + N' - n + 2 * C Delta_N d_B d_N l in
  hyperperiod * (middle - h) <= 2 * total ages (fun v => v) <= hyperperiod * (middle + h).
Proof.
  intros Hpos. cbv zeta.
  destruct (counts_positive Hpos) as (HM & HJ), (gcds_positive Hpos) as (_ & _ & _ & Hh).
  rewrite (total_permutation _ _ _ (one_index_permutation Hpos _ _ _ _ _ _)).
  unfold one_index_distribution. rewrite total_progressions by lia.
  set (starts := total _ _). set (C0 := C Delta_N d_B d_N l).
  assert (Hstarts : M * C0 + triangle M * n <= starts <= M * (C0 + h) + triangle M * n).
  { rewrite <- !total_linear by lia.
    split; apply total_le; intros m _; unfold one_index_start; fold C0;
      set (x := _ * m + intercept _ _ _ _ _); pose proof (Z.mod_pos_bound x h Hh); lia. }
  rewrite (hyperperiod_is_MJ Hpos), (N'_is_nM Hpos), (B'_is_hJ Hpos).
  replace (2 * (starts * J + _)) with (2 * starts * J + M * h * (2 * triangle J)) by ring.
  assert (Htwice : M * (2 * C0 + n * M - n) <= 2 * starts <= M * (2 * C0 + n * M - n + 2 * h))
    by (pose proof (f_equal (Z.mul n) (twice_triangle M (Z.lt_le_incl _ _ HM))); lia).
  rewrite twice_triangle by lia. destruct Htwice as [Hlow Hhigh].
  apply (Z.mul_le_mono_pos_r _ _ J HJ) in Hlow, Hhigh. lia.
Qed.

Section Mean.
  Context {P : periods} (Hadm : admissible P).
  Let Hpos : positive_periods P := proj1 Hadm.

  Lemma general_mean Delta_B Delta_N d_B d_N l x (middle : Q) :
    (forall k, x k = general_age Delta_B Delta_N d_B d_N l k) ->
    (middle == (B' + N' - n) / 2 + C Delta_N d_B d_N l)%Q ->
    within (E x) middle radius.
  Proof.
    intros Hx Hmiddle.
    assert (Hreads : 0 < hyperperiod).
    { rewrite (hyperperiod_is_MJ Hpos). apply Z.mul_pos_pos; apply (counts_positive Hpos). }
    pose proof (quotient_within _ _ _ _ Hreads (total_age_bounds Delta_B Delta_N d_B d_N l Hpos))
      as Hbounds.
    unfold E, within, radius in *. rewrite <- (hyperperiod_is_aBN Hadm), (map_ext _ _ Hx).
    rewrite mean_as_total, size_map, size_range, Hmiddle by lia.
    revert Hbounds. rewrite (h_is_ab Hadm). inject. change (inject_Z 2) with 2%Q.
    unfold Qdiv. change (/ 2)%Q with (1 # 2). lra.
  Qed.

  Lemma basic_mean : within (E alpha) estimate radius.
  Proof.
    apply (general_mean 0 0 0 0 0); [apply alpha_is_general |].
    symmetry. apply Qplus_0_r.
  Qed.

  Lemma extended_mean Delta_B Delta_N l :
    within (E (alpha_l Delta_B Delta_N l)) (estimate_l Delta_N l) radius.
  Proof.
    apply (general_mean Delta_B Delta_N 1 1 l); [apply alpha_l_is_general |].
    unfold estimate_l, C. rewrite K_is_general by apply (gcds_positive Hpos). inject. field.
  Qed.

  Lemma basic_error : ~ (B = 1 /\ a * N = 1) ->
    (0 < E alpha /\ Qabs ((E alpha - estimate) / E alpha) <= error_bound)%Q.
  Proof.
    intros Hexcluded. destruct (compositions Hadm) as (_ & HB & HN).
    assert (Hgap : 0 < (B - 1) * (a * b) + n * (a * N - 1)).
    { destruct (gcds_positive Hpos) as (Ha & Hb & Hn & _), (cofactors_positive Hadm).
      assert (0 < a * b /\ 0 < a * N) as [Hab HaN] by nia.
      revert Hexcluded Hab HaN. generalize (a * b) (a * N). clear HB HN. nia. }
    assert (Hdenominator : ((B - 1) * a * b + n * (a * N - 1) == B' + N' - n - a * b)%Q)
      by (rewrite HB, HN; inject; ring).
    unfold error_bound. rewrite Hdenominator. apply relative_error; [apply basic_mean |].
    rewrite <- Hdenominator, <- Qmult_assoc. revert Hgap. rewrite Zlt_Qlt. now inject.
  Qed.
End Mean.
