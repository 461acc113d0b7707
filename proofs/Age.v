(** The general age sequence: its meaning, its period and its values over a hyperperiod. *)

From Coq Require Import Lia.
From AoI Require Import Paper Division Multisets Periods.

Section Age.
  Context {P : periods} (Hpos : positive_periods P) (Delta_B Delta_N d_B d_N l : Z).
  Let age := general_age Delta_B Delta_N d_B d_N l.

  (** How long the newest transmission has been readable at read k. *)
  Definition wait k := (k * A' - Delta_N - d_N) mod N'.
  Definition lag := d_B + d_N + l * N'.

  (** The least age that is possible after a wait w, given that kA' = t modulo d. *)
  Definition least_age d t w := lag + w + (t - Delta_B - lag - w) mod d.

  Lemma age_by_wait k : age k = least_age B' (k * A') (wait k).
  Proof.
    unfold age, general_age, least_age, lag. fold (wait k). cbv zeta.
    f_equal; [| f_equal]; ring.
  Qed.

  Lemma age_is_newest_update k : exists j i,
    greatest (fun j => Delta_N + j * N' + d_N <= k * A') j /\
    greatest (fun i => Delta_B + i * B' + d_B <= Delta_N + (j - l) * N') i /\
    age k = k * A' - (Delta_B + i * B').
  Proof.
    destruct Hpos as (_ & HB & HN).
    assert (Hnewest : forall Delta d m t, 0 < m ->
      greatest (fun i => Delta + i * m + d <= t) ((t - Delta - d) / m)).
    { intros Delta d m t Hm. pose proof (Z.mul_div_le (t - Delta - d) m Hm).
      split; [lia |]. intros i Hi. apply floor_is_greatest; lia. }
    do 2 eexists. split; [| split]; [now apply Hnewest .. |].
    unfold age, general_age. rewrite (Z.mod_eq _ N') by lia.
    set (j := _ / N'). cbv zeta.
    replace (k * A' - _ - Delta_B - d_B) with (Delta_N + (j - l) * N' - Delta_B - d_B) by ring.
    rewrite Z.mod_eq; lia.
  Qed.

  Lemma age_period : has_period age hyperperiod.
  Proof.
    destruct (proj1 (hyperperiod_divides Hpos hyperperiod)) as [[u Hu] [v Hv]]; [reflexivity |].
    destruct Hpos as (_ & HB & HN). intros k. rewrite !age_by_wait.
    replace (wait (k + hyperperiod)) with (wait k)
      by (apply mod_congruent; [| exists (- u)]; lia).
    unfold least_age. f_equal. apply mod_congruent; [| exists v]; lia.
  Qed.

  Lemma age_after_more_losses k :
    general_age Delta_B Delta_N d_B d_N (l + B') k = age k + B' * N'.
  Proof.
    destruct Hpos as (_ & HB & _). unfold age, general_age. fold (wait k). cbv zeta.
    rewrite (mod_congruent _ (k * A' - (l * N' + d_N + wait k) - Delta_B - d_B));
      [| | exists (- N')]; lia.
  Qed.

  Lemma age_at_least_lag k : lag <= age k.
  Proof.
    destruct Hpos as (_ & HB & HN). rewrite age_by_wait. unfold least_age.
    assert (0 <= wait k) by now apply Z.mod_pos_bound.
    pose proof (Z.mod_pos_bound (k * A' - Delta_B - lag - wait k) B' HB). lia.
  Qed.

  Lemma wait_and_age_recur k k' : wait k = wait k' -> age k = age k' -> (hyperperiod | k - k').
  Proof.
    rewrite (hyperperiod_divides Hpos), !age_by_wait. destruct Hpos as (_ & HB & HN).
    intros Hwait. rewrite Hwait. intros [v Hv]%Z.add_reg_l%equal_mod_divide; [| assumption].
    apply equal_mod_divide in Hwait as [u Hu]; [| assumption].
    split; [exists u | exists v]; lia.
  Qed.

  Lemma age_in_progression d count t k : 0 < d -> B' = d * count -> (d | k * A' - t) ->
    In (age k) (progression (least_age d t (wait k)) d count).
  Proof.
    intros Hd HB [q Hq]. assert (Hcount : 0 < count) by (destruct Hpos; nia).
    rewrite age_by_wait. unfold least_age. rewrite HB.
    destruct (mod_product (k * A' - Delta_B - lag - wait k) d count) as (i & Hi & ->);
      [assumption .. |].
    apply in_progression with i; [assumption |].
    rewrite (mod_congruent _ (t - Delta_B - lag - wait k)); [| | exists q]; lia.
  Qed.

  (** Sort the reads into classes that share a wait. If one progression a class holds all
      their ages and the sizes add up, then the progressions are exactly the ages. *)
  Lemma ages_by_class {I} (classes : list I) (class_wait start : I -> Z) d count k0 :
    0 <= count -> size classes * count = hyperperiod ->
    (forall k, exists i,
       In i classes /\ wait k = class_wait i /\ In (age k) (progression (start i) d count)) ->
    Permutation (map age (range k0 hyperperiod))
                (union classes (fun i => progression (start i) d count)).
  Proof.
    intros Hcount Hsize Hclass.
    rewrite <- (map_union snd classes
                  (fun i => map (pair (class_wait i)) (progression (start i) d count)))
      by (intros; rewrite map_map; apply map_id).
    change (map age) with (map (fun k => snd (wait k, age k))). rewrite <- (map_map _ snd).
    apply Permutation_map, window_permutation.
    - intros k k' [= Hwait Hage]. now apply wait_and_age_recur.
    - intros k. destruct (Hclass k) as (i & Hi & -> & Hage).
      apply in_flat_map. exists i. auto using in_map.
    - rewrite <- Hsize. apply size_union. intros i. now rewrite size_map, size_progression.
  Qed.
End Age.
