(** Upper bounds on the age. *)

From Coq Require Import Lia.
From AoI Require Import Paper Division Periods Age Models OneIndex.

Section Maximum.
  Context {P : periods} (Hpos : positive_periods P).

  Lemma general_maximum Delta_B Delta_N d_B d_N l k :
    general_age Delta_B Delta_N d_B d_N l k <= sharper_max_bound Delta_B Delta_N d_B d_N l.
  Proof.
    destruct (gcds_positive Hpos) as (Ha & _ & Hn & _).
    assert (Hwait : wait Delta_N d_N k <= r Delta_N d_N + N' - n).
    { destruct (wait_index Hpos Delta_N d_N k) as (m & Hm & ->). rewrite (N'_is_nM Hpos). nia. }
    destruct Hpos as (_ & HB & HN). rewrite age_by_wait. unfold least_age.
    set (x := k * A' - _ - _ - _).
    assert (Hrho : x mod a = rho Delta_B Delta_N d_B).
    { apply mod_congruent; [assumption |]. transitivity N'; [apply Z.gcd_divide_r |].
      exists ((k * A' - Delta_N - d_N) / N' - l). unfold x, lag, wait. rewrite Z.mod_eq; lia. }
    pose proof (mod_bound_by_divisor x a B' Ha HB (Z.gcd_divide_l _ _)).
    unfold sharper_max_bound, lag. lia.
  Qed.

  Lemma basic_maximum k : alpha k <= B' + N' - n - a.
  Proof.
    rewrite alpha_is_general, general_maximum. unfold sharper_max_bound.
    change (r 0 0) with 0. change (rho 0 0 0) with 0. lia.
  Qed.

  Lemma extended_maximum Delta_B Delta_N l k : alpha_l Delta_B Delta_N l k <= max_bound_l Delta_N l.
  Proof.
    destruct (gcds_positive Hpos) as (Ha & _ & Hn & _).
    rewrite alpha_l_is_general, general_maximum. unfold sharper_max_bound, max_bound_l, rho.
    rewrite K_is_general by assumption.
    pose proof (Z.mod_pos_bound (Delta_N - Delta_B - 1) a Ha). lia.
  Qed.
End Maximum.
