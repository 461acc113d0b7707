(** The age along one route: what it means, and how it depends on the time and on the delays. *)

From Coq Require Import Lia Lqa.
From AoI Require Import Chains.

Lemma newest_spec s d t j : 0 < period s -> j <= newest s d t <-> start s j + d <= t.
Proof.
  intros HT. unfold newest, start. split; intros Hj.
  - pose proof (Z.mul_div_le (t - offset s - d) _ HT). nia.
  - apply Z.div_le_lower_bound; lia.
Qed.

Lemma newest_is_published s d t : 0 < period s -> start s (newest s d t) + d <= t.
Proof. intros HT. now apply newest_spec. Qed.

Lemma newest_is_last s d t j : 0 < period s ->
  start s j + d <= t -> start s j <= start s (newest s d t).
Proof. intros HT Hj%newest_spec; [unfold start; nia | assumption]. Qed.

Lemma sample_is_monotone r : has_periods (map fst r) ->
  forall t t', t <= t' -> t - age r t <= t' - age r t'.
Proof.
  induction r as [| [s d] r IH]; cbn; intros Hr t t' Ht; [lia |].
  apply Forall_cons_iff in Hr as [HT Hr]. pose proof (newest_is_published s d t HT).
  specialize (IH Hr _ _ (newest_is_last s d t' (newest s d t) HT ltac:(lia))). lia.
Qed.

Lemma newest_sample : age_is_newest_sample_statement.
Proof.
  intros r. induction r as [| [s d] r IH]; cbn; intros t Hr; [split; intros; lia |].
  apply Forall_cons_iff in Hr as [HT Hr]. split.
  - exists (newest s d t). split; [now apply newest_is_published |].
    set (t' := start s _). replace (t - _) with (t' - age r t') by lia. now apply IH.
  - intros sample (j & Hj%newest_is_last & Hsample%IH); try assumption.
    apply (sample_is_monotone r Hr) in Hj. lia.
Qed.

Lemma longer_delays : age_is_monotone_statement.
Proof.
  intros r r' t Hr Hlater. revert t.
  induction Hlater as [| [s d] [s' d'] r r' [Hs Hd] _ IH]; cbn in *; intros t; [lia |].
  subst s'. apply Forall_cons_iff in Hr as [HT Hr]. pose proof (newest_is_published s d' t HT).
  pose proof (sample_is_monotone r Hr _ _ (newest_is_last s d t (newest s d' t) HT ltac:(lia))).
  specialize (IH Hr (start s (newest s d' t))). lia.
Qed.

Lemma age_bound : age_is_bounded_statement.
Proof.
  intros r. induction r as [| [s d] r IH]; intros t Hr Hsome; [easy |].
  apply Forall_cons_iff in Hr as [HT Hr]. cbn in *.
  assert (t - start s (newest s d t) < period s + d).
  { pose proof (Z.mul_succ_div_gt (t - offset s - d) _ HT). unfold start, newest. lia. }
  destruct r; [cbn; lia |]. specialize (IH (start s (newest s d t)) Hr ltac:(easy)). lia.
Qed.

Lemma shown_by r : has_periods (map fst r) -> forall e t, shown r e <= t <-> e <= t - age r t.
Proof.
  induction r as [| [s d] r IH]; cbn; intros Hr e t; [lia |].
  apply Forall_cons_iff in Hr as [HT Hr]. specialize (IH Hr e (start s (newest s d t))).
  set (ready := shown r e) in *. set (next := - ((offset s - ready) / period s)).
  pose proof (Z.mod_pos_bound (offset s - ready) _ HT).
  assert (Hnext : start s next = ready + (offset s - ready) mod period s).
  { unfold start, next. rewrite Z.mod_eq; lia. }
  rewrite <- Hnext, <- newest_spec by assumption.
  transitivity (ready <= start s (newest s d t)); [unfold start in *; nia | lia].
Qed.

Lemma reaction_and_age : reaction_is_age_statement.
Proof.
  intros r x Hr.
  assert (Heach : forall t, shown r t - t <= x <-> age r (t + x) <= x).
  { intros t. pose proof (shown_by r Hr t (t + x)). lia. }
  split; [assumption |]. split; intros Hall t; [| now apply Heach].
  replace t with (t - x + x) by lia. now apply Heach.
Qed.

(** Moves the injection of Z into Q down to the variables. *)
Ltac inject := unfold Z.sub; repeat rewrite ?inject_Z_plus, ?inject_Z_mult, ?inject_Z_opp.

Lemma between_ticks : age_between_ticks_statement.
Proof.
  intros s earlier d t x HT Hx. cbn zeta.
  replace (Qfloor _) with (newest s d t); [cbn [age]; inject; ring |].
  set (y := ((t + x - offset s - d) / period s)%Q). set (j := newest s d t).
  pose proof (newest_spec s d t (j + 1) HT) as Hnext. fold j in Hnext.
  assert (Hj : start s j + d <= t) by now apply newest_is_published.
  assert (Hafter : t + 1 <= start s (j + 1) + d) by lia.
  rewrite Zlt_Qlt in HT. rewrite Zle_Qle in Hj, Hafter. revert Hj Hafter. unfold start. inject.
  change (inject_Z 1) with 1%Q. intros Hj Hafter.
  enough (j <= Qfloor y < j + 1) by lia. split.
  - rewrite <- (Qfloor_Z j). apply Qfloor_resp_le, Qle_shift_div_l; [assumption | lra].
  - rewrite Zlt_Qlt. apply Qle_lt_trans with y; [apply Qfloor_le |].
    apply Qlt_shift_div_r; [assumption |]. inject. change (inject_Z 1) with 1%Q. lra.
Qed.
