(** Floors, ceilings, remainders and coprimality. *)

From Coq Require Import Lia.
From AoI Require Import Paper.

Lemma gcd_positive x y : 0 < x -> 0 < Z.gcd x y.
Proof. pose proof (Z.gcd_nonneg x y). pose proof (Z.gcd_eq_0_l x y). lia. Qed.

Lemma exact_quotient x d : 0 < d -> (d | x) -> x = d * (x / d).
Proof. intros Hd [q ->]. rewrite Z.div_mul; lia. Qed.

Lemma mod_congruent x y m : 0 < m -> (m | x - y) -> x mod m = y mod m.
Proof. intros Hm [q Hq]. replace x with (y + q * m) by lia. apply Z.mod_add. lia. Qed.

Lemma divide_sub_mod x m : 0 < m -> (m | x - x mod m).
Proof. intros Hm. exists (x / m). rewrite Z.mod_eq; lia. Qed.

Lemma equal_mod_divide x y m : 0 < m -> x mod m = y mod m -> (m | x - y).
Proof. intros Hm. rewrite !Z.mod_eq by lia. exists (x / m - y / m). lia. Qed.

Lemma small_multiple x m : (m | x) -> - m < x < m -> x = 0.
Proof. intros [q ->] Hq. assert (q = 0) by nia. lia. Qed.

Lemma mod_product x d q : 0 < d -> 0 < q ->
  exists i, 0 <= i < q /\ x mod (d * q) = x mod d + i * d.
Proof.
  intros Hd Hq. exists ((x / d) mod q). split; [now apply Z.mod_pos_bound |].
  rewrite Z.rem_mul_r; lia.
Qed.

Lemma mod_bound_by_divisor x d m : 0 < d -> 0 < m -> (d | m) -> x mod m <= x mod d + m - d.
Proof.
  intros Hd Hm [q ->]. rewrite (Z.mul_comm q d).
  destruct (mod_product x d q) as (i & Hi & ->); nia.
Qed.

Lemma cmod_as_mod x y : 0 < y -> cmod x y = (- x) mod y.
Proof. intros Hy. unfold cmod, ceil_div. rewrite Z.mod_eq; lia. Qed.

(** Two expressions for the least value from [low] on that is congruent to [x]. *)
Lemma round_up_to_class x low m : 0 < m ->
  x mod m + ceil_div (low - x mod m) m * m = low + (x - low) mod m.
Proof.
  intros Hm. rewrite <- (Zminus_mod_idemp_l x low).
  replace (x mod m - low) with (- (low - x mod m)) by ring.
  rewrite <- cmod_as_mod by assumption. unfold cmod. ring.
Qed.

Lemma floor_is_greatest x m i : 0 < m -> i * m <= x <-> i <= x / m.
Proof. intros Hm. pose proof (Z.div_mod x m). pose proof (Z.mod_pos_bound x m). nia. Qed.

Lemma below_ceil_div x m i : 0 < m -> i < ceil_div x m <-> i * m < x.
Proof. intros Hm. unfold ceil_div. pose proof (floor_is_greatest (- x) m (- i)). lia. Qed.

Lemma coprime_divisors x y x' y' : Z.gcd x y = 1 -> (x' | x) -> (y' | y) -> Z.gcd x' y' = 1.
Proof.
  intros Hxy Hx Hy. apply Z.divide_1_r_nonneg; [apply Z.gcd_nonneg |]. rewrite <- Hxy.
  apply Z.gcd_greatest; [now rewrite Z.gcd_divide_l | now rewrite Z.gcd_divide_r].
Qed.

Lemma coprime_product x y z : Z.gcd x z = 1 -> Z.gcd y z = 1 -> Z.gcd (x * y) z = 1.
Proof.
  intros (u & v & Huv)%Z.gcd_bezout (s & t & Hst)%Z.gcd_bezout. apply Z.bezout_1_gcd.
  exists (u * s), (v + u * x * t).
  transitivity (u * x * (s * y + t * z) + v * z); [ring | rewrite Hst; lia].
Qed.

Lemma coprime_cofactors x y d x' y' : 0 < d -> Z.gcd x y = d -> x = x' * d -> y = y' * d ->
  Z.gcd x' y' = 1.
Proof. intros Hd Hgcd -> ->. rewrite Z.gcd_mul_mono_r_nonneg in Hgcd; nia. Qed.

Lemma coprime_product_divides x y z : Z.gcd x y = 1 -> (x | z) -> (y | z) -> (x * y | z).
Proof.
  intros Hxy [q ->] Hy. rewrite Z.gcd_comm in Hxy. rewrite Z.mul_comm in Hy.
  destruct (Z.gauss _ _ _ Hy Hxy) as [s ->]. exists s. ring.
Qed.

Lemma period_mod {T} (x : Z -> T) X k : 0 < X -> has_period x X -> x (k mod X) = x k.
Proof.
  intros HX Hx. rewrite (Z.div_mod k X) at 2 by lia.
  induction (k / X) as [| q IH | q IH] using Z.peano_ind.
  - f_equal. ring.
  - rewrite IH, <- Hx. f_equal. lia.
  - rewrite IH, <- (Hx (X * Z.pred q + _)). f_equal. lia.
Qed.
