(** The distribution indexed by i and j, for any delays. Theorems 1 and 2 are cases of it. *)

From Coq Require Import Lia.
From AoI Require Import Paper Division Multisets Periods Age Models.

Section TwoIndex.
  Context {P : periods} (Hadm : admissible P).
  Let Hpos : positive_periods P := proj1 Hadm.

  Definition class_wait Delta_N d_N i j := (i * A' - Delta_N - d_N) mod (a * n) + j * a * n.

  Definition class_start Delta_B Delta_N d_B d_N l i j :=
    least_age Delta_B d_B d_N l (a * b) (i * A') (class_wait Delta_N d_N i j).

  Lemma wait_in_class Delta_N d_N k :
    exists j, 0 <= j < N /\ wait Delta_N d_N k = class_wait Delta_N d_N (k mod a) j.
  Proof.
    destruct (compositions Hadm) as (HA & _ & HN), (gcds_positive Hpos) as (Ha & _ & Hn & _).
    unfold wait, class_wait. replace N' with (a * n * N) by lia.
    destruct (mod_product (k * A' - Delta_N - d_N) (a * n) N) as (j & Hj & ->);
      [nia | apply (cofactors_positive Hadm) |].
    exists j. split; [assumption |]. f_equal; [| ring]. apply mod_congruent; [nia |].
    exists (k / a * A * b). rewrite Z.mod_eq, HA by lia. ring.
  Qed.

  Lemma two_index Delta_B Delta_N d_B d_N l x start :
    (forall k, x k = general_age Delta_B Delta_N d_B d_N l k) ->
    (forall i j, start i j = class_start Delta_B Delta_N d_B d_N l i j) ->
    has_period x (a * B * N) /\
    forall k0, Permutation (map x (range k0 (a * B * N))) (distribution start).
  Proof.
    intros Hx Hstart. rewrite <- (hyperperiod_is_aBN Hadm). split.
    { intros k. rewrite !Hx. now apply age_period. }
    destruct (compositions Hadm) as (HA & HB & _), (gcds_positive Hpos) as (Ha & Hb & _).
    pose proof (cofactors_positive Hadm) as HBN.
    intros k0. rewrite (map_ext _ _ Hx).
    rewrite (ages_by_class Hpos _ _ _ _ _ (list_prod (range 0 a) (range 0 N))
               (fun '(i, j) => class_wait Delta_N d_N i j) (fun '(i, j) => start i j) (a * b) B).
    - now rewrite union_product.
    - lia.
    - rewrite size_product, !size_range, (hyperperiod_is_aBN Hadm); lia.
    - intros k. destruct (wait_in_class Delta_N d_N k) as (j & Hj & Hwait).
      exists (k mod a, j). repeat split; [| assumption |].
      + apply in_prod; apply in_range; [now apply Z.mod_pos_bound | assumption].
      + rewrite Hstart. unfold class_start. rewrite <- Hwait.
        apply (age_in_progression Hpos); [nia | lia |].
        exists (k / a * A * n). rewrite Z.mod_eq, HA by lia. ring.
  Qed.

  Lemma c_without_ceiling i j :
    let w := (i * A') mod (a * n) + j * a * n in c i j = w + (i * A' - w) mod (a * b).
  Proof.
    intros w. pose proof (gcds_positive Hpos). rewrite <- round_up_to_class by nia.
    unfold c, w. do 3 f_equal. ring.
  Qed.

  Lemma basic_distribution :
    has_period alpha (a * B * N) /\
    forall k0, Permutation (map alpha (range k0 (a * B * N))) (distribution c).
  Proof.
    apply (two_index 0 0 0 0 0); [apply alpha_is_general |]. intros i j.
    unfold class_start, least_age, class_wait, lag. simpl. rewrite !Z.sub_0_r.
    apply c_without_ceiling.
  Qed.

  Lemma extended_distribution Delta_B Delta_N l :
    has_period (alpha_l Delta_B Delta_N l) (a * B * N) /\
    forall k0, Permutation (map (alpha_l Delta_B Delta_N l) (range k0 (a * B * N)))
                           (distribution (c_l Delta_B Delta_N l)).
  Proof.
    apply (two_index Delta_B Delta_N 1 1 l); [apply alpha_l_is_general |]. intros i j.
    pose proof (gcds_positive Hpos). unfold class_start, least_age, lag.
    rewrite <- Z.add_assoc, <- round_up_to_class by nia.
    replace (i * A' - Delta_B - (1 + 1 + l * N')) with (i * A' - Delta_B - 2 - l * N') by ring.
    unfold c_l, class_wait. rewrite Z.add_assoc. do 3 f_equal. ring.
  Qed.
End TwoIndex.
