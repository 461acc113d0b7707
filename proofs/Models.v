(** The paper's two models as cases of the general age sequence. *)

From AoI Require Import Paper Division.

Lemma alpha_is_general {P : periods} k : alpha k = general_age 0 0 0 0 0 k.
Proof. unfold alpha, general_age. simpl. now rewrite !Z.sub_0_r, Z.add_0_r. Qed.

Lemma alpha_l_is_general {P : periods} Delta_B Delta_N l k :
  alpha_l Delta_B Delta_N l k = general_age Delta_B Delta_N 1 1 l k.
Proof.
  unfold alpha_l, general_age. rewrite Zminus_mod_idemp_l. cbv zeta. f_equal; [| f_equal]; ring.
Qed.

Lemma K_is_general {P : periods} Delta_N : 0 < n -> K Delta_N = 2 + r Delta_N 1.
Proof. intros Hn. unfold K, r. rewrite cmod_as_mod by assumption. do 2 f_equal. ring. Qed.
