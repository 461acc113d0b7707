(** The distribution indexed by the wait alone, for any common divisor and any delays. *)

From Coq Require Import Lia.
From AoI Require Import Paper Division Multisets Residues Periods Age.

Section OneIndex.
  Context {P : periods} (Hpos : positive_periods P) (Delta_B Delta_N d_B d_N l : Z).
  Local Notation r := (r Delta_N d_N).
  Local Notation wait := (wait Delta_N d_N).

  Lemma wait_index k : exists m, 0 <= m < M /\ wait k = r + m * n.
  Proof.
    destruct (gcds_positive Hpos) as (_ & _ & Hn & _). unfold Age.wait. rewrite (N'_is_nM Hpos).
    destruct (mod_product (k * A' - Delta_N - d_N) n M) as (m & Hm & ->);
      [assumption | apply (counts_positive Hpos) |].
    exists m. split; [assumption |]. f_equal. apply mod_congruent; [assumption |].
    replace (_ - _) with (k * A') by ring. apply Z.divide_mul_r, Z.gcd_divide_l.
  Qed.

  Lemma inverse_in_tau : (M | inverse (A' / n) M * (A' / n) - 1).
  Proof.
    destruct (gcds_positive Hpos) as (_ & _ & Hn & _).
    apply inverse_correct; [apply (counts_positive Hpos) |].
    apply Z.gcd_div_gcd; [lia | reflexivity].
  Qed.

  (** The time of a read modulo lcm(A', N'), from the index of its wait. *)
  Definition read_time m := tau * m + tau * (r + Delta_N + d_N) / n.

  Lemma wait_fixes_read_time k m : wait k = r + m * n -> (Z.lcm A' N' | k * A' - read_time m).
  Proof.
    intros Hwait. destruct (gcds_positive Hpos) as (_ & _ & Hn & _).
    pose proof (exact_quotient A' n Hn (Z.gcd_divide_l _ _)) as HA.
    destruct inverse_in_tau as [v Hv].
    destruct (divide_sub_mod (k * A' - Delta_N - d_N) N') as [q Hq]; [apply Hpos |].
    fold (wait k) in Hq. rewrite Hwait, (N'_is_nM Hpos), HA in Hq.
    unfold read_time. replace (r + Delta_N + d_N) with ((k * (A' / n) - m - q * M) * n) by lia.
    rewrite Z.mul_assoc, Z.div_mul, (lcm_two_periods Hpos) by lia.
    unfold tau. set (u := inverse _ _) in *. exists (u * q - k * v).
    transitivity (A' * (u * q * M - k * (u * (A' / n) - 1))); [| rewrite Hv]; ring.
  Qed.

  Lemma start_is_least_age m :
    one_index_start Delta_B Delta_N d_B d_N l m
    = least_age Delta_B d_B d_N l h (read_time m) (r + m * n).
  Proof.
    destruct (gcds_positive Hpos) as (_ & _ & _ & Hh).
    unfold one_index_start, least_age, slope, intercept, read_time, C, lag.
    rewrite Z.add_mod_idemp_r, <- Z.add_mod_idemp_l, Z.mul_mod_idemp_l, Z.add_mod_idemp_l by lia.
    f_equal; [| f_equal]; ring.
  Qed.

  Lemma read_time_has_wait m : (N' | read_time m - Delta_N - d_N - (r + m * n)).
  Proof.
    destruct (gcds_positive Hpos) as (_ & _ & Hn & _), inverse_in_tau as [v Hv].
    assert (Htau : tau - n = v * N').
    { pose proof (exact_quotient A' n Hn (Z.gcd_divide_l _ _)) as HA.
      unfold tau. rewrite HA at 1. rewrite (N'_is_nM Hpos). nia. }
    destruct (divide_sub_mod (- Delta_N - d_N) n Hn) as [s Hs]. fold r in Hs.
    unfold read_time. replace (r + Delta_N + d_N) with (- s * n) by lia.
    rewrite Z.mul_assoc, Z.div_mul by lia. exists ((m - s) * v).
    rewrite <- Z.mul_assoc, <- Htau. lia.
  Qed.

  (** The remainder in a start is one of rho, rho + a, ..., rho + h - a. *)
  Lemma start_bounds m :
    let lowest := C Delta_N d_B d_N l + rho Delta_B Delta_N d_B + m * n in
    lowest <= one_index_start Delta_B Delta_N d_B d_N l m <= lowest + h - a.
  Proof.
    destruct (gcds_positive Hpos) as (Ha & _ & _ & Hh), (read_time_has_wait m) as [v Hv].
    rewrite start_is_least_age. unfold least_age. set (x := read_time m - _ - _ - _).
    assert (Hrho : x mod a = rho Delta_B Delta_N d_B).
    { apply mod_congruent; [assumption |]. transitivity N'; [apply Z.gcd_divide_r |].
      exists (v - l). unfold x, lag. lia. }
    rewrite (h_is_aL Hpos) in *. destruct (mod_product x a L) as (i & Hi & ->); [nia .. |].
    rewrite Hrho. unfold C, lag. clear - Ha Hi. nia.
  Qed.

  Lemma one_index_permutation k0 :
    Permutation (map (general_age Delta_B Delta_N d_B d_N l) (range k0 hyperperiod))
                (one_index_distribution Delta_B Delta_N d_B d_N l).
  Proof.
    pose proof (counts_positive Hpos) as HMJ.
    apply (ages_by_class Hpos) with (class_wait := fun m => r + m * n).
    - lia.
    - rewrite size_range, (hyperperiod_is_MJ Hpos); lia.
    - intros k. destruct (wait_index k) as (m & Hm & Hwait).
      exists m. repeat split; [now apply in_range | assumption |].
      rewrite start_is_least_age, <- Hwait.
      apply (age_in_progression Hpos); [apply (gcds_positive Hpos) | apply (B'_is_hJ Hpos) |].
      transitivity (Z.lcm A' N'); [apply Z.gcd_divide_l | now apply wait_fixes_read_time].
  Qed.
End OneIndex.
