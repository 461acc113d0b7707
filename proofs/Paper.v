(** Definitions and statements for R. Schöffauer and G. Wunder,
    "Age-of-Information in Clocked Networks". Theorems.v proves each statement. *)

From Coq Require Export ZArith QArith Qabs List Permutation.
Open Scope Z_scope.
Local Coercion inject_Z : Z >-> Q.

(** * Notation

    On Z, [x / y] is the floor of the quotient and [x mod y] is the paper's %.
    Inside [( )%Q], [/] is exact. Multisets are lists, equal up to [Permutation]. *)

Definition ceil_div (x y : Z) : Z := - (- x / y).
Definition cmod (x y : Z) : Z := ceil_div x y * y - x.

(** [range k0 X] is k0, ..., k0 + X - 1, and [progression y x X] is <y, x, X>. *)
Definition range (k0 X : Z) : list Z := map (fun i => k0 + Z.of_nat i) (seq 0 (Z.to_nat X)).
Definition progression (y x X : Z) : list Z := map (fun i => y + i * x) (range 0 X).
Definition union {I T} (index : list I) (f : I -> list T) : list T := flat_map f index.

Definition sum (index : list Z) (f : Z -> Q) : Q := fold_right Qplus 0%Q (map f index).
Definition mean (xs : list Z) : Q := (sum xs inject_Z / Z.of_nat (length xs))%Q.
Definition within (z x y : Q) : Prop := (x - y <= z <= x + y)%Q.  (* z = x ± y *)
Definition has_period {T} (x : Z -> T) (X : Z) : Prop := forall k, x (k + X) = x k.
Definition least (holds : Z -> Prop) (i : Z) : Prop := holds i /\ forall i', holds i' -> i <= i'.
Definition greatest (holds : Z -> Prop) (i : Z) : Prop := holds i /\ forall i', holds i' -> i' <= i.

(** * Loss

    Exactly the last l transmissions were lost with probability p (1 - p)^l, where 0^0 = 1. The
    expectation of x(l) is the limit of the partial sums, as in the proof of Corollary 2.
    A probability is the expectation of an indicator. *)

Definition tends_to (s : Z -> Q) (limit : Q) : Prop := forall epsilon, (0 < epsilon)%Q ->
  exists X0, forall X, X0 <= X -> (Qabs (s X - limit) < epsilon)%Q.

Definition partial_sum (p : Q) (x : Z -> Q) (X : Z) : Q :=
  sum (range 0 X) (fun l => p * (1 - p) ^ l * x l)%Q.
Definition has_expectation (p : Q) (x : Z -> Q) : Q -> Prop := tends_to (partial_sum p x).
Definition indicator (holds : bool) : Q := if holds then 1%Q else 0%Q.

(** The least such lambda is ceil(ln(1 - sigma) / ln(1 - p)), for p and sigma between 0 and 1. *)
Definition enough_terms (p sigma : Q) (lambda : Z) : Prop :=
  1 <= lambda /\ ((1 - p) ^ lambda <= 1 - sigma)%Q.

(** * Lemmas 1 to 3 *)

Definition lemma_1_statement : Prop := forall X Y, 0 <= X -> 0 < Y -> Z.gcd X Y = 1 ->
  Permutation (map (fun k => (k * X) mod Y) (range 1 Y)) (progression 0 1 Y).

Definition lemma_2_statement : Prop := forall T U (x : Z -> T) (y : Z -> U) X Y k0,
  0 < X -> 0 < Y -> has_period x X -> has_period y Y ->
  let z := Z.gcd X Y in
  Permutation (map (fun k => (x k, y k)) (range k0 (X * Y / z)))
    (union (range 1 z) (fun r => union (progression r z (X / z)) (fun i =>
       map (fun j => (x i, y j)) (progression r z (Y / z))))).

Definition lemma_3_statement : Prop := forall X x y, 0 < X -> 0 < x -> 0 <= y ->
  Permutation (map (fun v => v mod (X * x)) (progression y x X)) (progression (y mod x) x X) /\
  Permutation (map (fun v => v mod (X * x)) (progression (- y) x X)) (progression (cmod y x) x X).

(** * The periods

    Every definition below takes the periods as an implicit first argument:
    [@alpha (Periods 6 10 15) 4] is alpha_4 for A' = 6, B' = 10, N' = 15. *)

Class periods := Periods { A' : Z; B' : Z; N' : Z }.

Definition positive_periods (P : periods) : Prop := 0 < A' /\ 0 < B' /\ 0 < N'.
Definition admissible (P : periods) : Prop := positive_periods P /\ Z.gcd A' (Z.gcd B' N') = 1.

Section Formulas.
  Context {P : periods}.

  Definition a := Z.gcd B' N'.
  Definition b := Z.gcd A' B'.
  Definition n := Z.gcd A' N'.
  Definition A := A' / (b * n).
  Definition B := B' / (b * a).
  Definition N := N' / (n * a).

  (** The right side of Theorems 1 and 2, and the expectation of a sequence of period aBN. *)
  Definition distribution (c : Z -> Z -> Z) : list Z :=
    union (range 0 a) (fun i => union (range 0 N) (fun j => progression (c i j) (a * b) B)).
  Definition E (x : Z -> Z) : Q := mean (map x (range 1 (a * B * N))).

  (** ** The basic model *)

  Definition alpha k := (k * A') mod N' + (k * A' - (k * A') mod N') mod B'.

  Definition c i j :=
    (i * A') mod (a * b)
    + ceil_div ((i * A') mod (a * n) - (i * A') mod (a * b) + j * a * n) (a * b) * (a * b).

  Definition exact_expectation : Q :=
    ((B' + N' - n + a * b) / 2
     - b / N * (a * (b + 1) / 2 * (N / b)%Z
                + ceil_div (N mod b * a) b
                + sum (range 0 a) (fun i => sum (range 0 (N mod b)) (fun j =>
                    (((j - i * b / a) * n) mod b)%Z / b))))%Q.

  Definition estimate : Q := ((B' + N' - n) / 2)%Q.
  Definition radius : Q := (a * b / 2)%Q.
  Definition error_bound : Q := (a * b / ((B - 1) * a * b + n * (a * N - 1)))%Q.
  Definition max_bound := B' + N' - n.

  (** ** The extended model, with the last l transmissions lost *)

  Definition alpha_l Delta_B Delta_N l k :=
    2 + l * N' + (k * A' - Delta_N - 1) mod N'
    + ((k * A' - Delta_B - 2 - l * N') mod B' - (k * A' - Delta_N - 1) mod N') mod B'.

  Definition c_l Delta_B Delta_N l i j :=
    2 + l * N' + (i * A' - Delta_B - 2 - l * N') mod (a * b)
    + ceil_div ((i * A' - Delta_N - 1) mod (a * n) - (i * A' - Delta_B - 2 - l * N') mod (a * b)
                + j * a * n) (a * b) * (a * b).

  Definition K Delta_N := 2 + cmod (Delta_N + 1) n.
  Definition estimate_l (Delta_N l : Z) : Q := ((B' + N' - n) / 2 + K Delta_N + l * N')%Q.
  Definition max_bound_l Delta_N l := B' + N' - n + K Delta_N + l * N'.

  (** ** The extended model, where a transmission succeeds with probability p *)

  Definition estimate_p (Delta_N : Z) (p : Q) : Q :=
    ((B' + N' - n) / 2 + K Delta_N + (1 - p) / p * N')%Q.
  Definition error_bound_p (Delta_N : Z) (p : Q) : Q :=
    (a * b / ((B - 1) * a * b + n * (a * N - 1) + 2 * (K Delta_N + (1 - p) / p * N')))%Q.
  Definition quantile_bound Delta_N lambda := B' + N' - n + K Delta_N + N' * (lambda - 1).

  (** Whether the age at read k is at most the bound, as a function of l. *)
  Definition age_at_most Delta_B Delta_N k bound l : Q :=
    indicator (alpha_l Delta_B Delta_N l k <=? bound).
End Formulas.

(** * Theorem 1, the exact expectation and Corollary 1 *)

Definition theorem_1_statement : Prop := forall P, admissible P ->
  has_period alpha (a * B * N) /\
  forall k0, Permutation (map alpha (range k0 (a * B * N))) (distribution c).

Definition theorem_1_least_period_statement : Prop := forall P, admissible P ->
  forall X, 0 < X -> has_period alpha X -> a * B * N <= X.

Definition exact_mean_statement : Prop := forall P, admissible P ->
  (E alpha == exact_expectation)%Q.

Definition corollary_1_mean_statement : Prop := forall P, admissible P ->
  within (E alpha) estimate radius.

Definition corollary_1_error_statement : Prop := forall P, admissible P ->
  ~ (B = 1 /\ a * N = 1) ->
  (0 < E alpha /\ Qabs ((E alpha - estimate) / E alpha) <= error_bound)%Q.

Definition corollary_1_max_statement : Prop := forall P, admissible P ->
  forall k, alpha k <= max_bound.

(** * Theorem 2, and the bounds behind Corollary 2 for each fixed l

    Here aBN need not be the least period. *)

Definition theorem_2_statement : Prop := forall P, admissible P ->
  forall Delta_B Delta_N l, 0 <= l ->
  has_period (alpha_l Delta_B Delta_N l) (a * B * N) /\
  forall k0, Permutation (map (alpha_l Delta_B Delta_N l) (range k0 (a * B * N)))
                         (distribution (c_l Delta_B Delta_N l)).

Definition corollary_2_mean_given_l_statement : Prop := forall P, admissible P ->
  forall Delta_B Delta_N l, 0 <= l ->
  within (E (alpha_l Delta_B Delta_N l)) (estimate_l Delta_N l) radius.

Definition corollary_2_max_given_l_statement : Prop := forall P, admissible P ->
  forall Delta_B Delta_N l, 0 <= l ->
  forall k, alpha_l Delta_B Delta_N l k <= max_bound_l Delta_N l.

(** * Corollary 2

    Each statement asserts that its limit exists. *)

Definition corollary_2_mean_statement : Prop := forall P, admissible P ->
  forall Delta_B Delta_N p, (0 < p <= 1)%Q ->
  exists e, has_expectation p (fun l => E (alpha_l Delta_B Delta_N l)) e /\
    within e (estimate_p Delta_N p) radius.

Definition corollary_2_error_statement : Prop := forall P, admissible P ->
  forall Delta_B Delta_N p, (0 < p <= 1)%Q ->
  exists e, has_expectation p (fun l => E (alpha_l Delta_B Delta_N l)) e /\
    (0 < e /\ Qabs ((e - estimate_p Delta_N p) / e) <= error_bound_p Delta_N p)%Q.

(** The bound holds with probability sigma or more at each single read, not at all reads together.
    Only without loss can sigma be 1. *)
Definition corollary_2_quantile_statement : Prop := forall P, admissible P ->
  forall Delta_B Delta_N p sigma, (0 < p <= 1)%Q -> (sigma < 1 \/ sigma == 1 /\ p == 1)%Q ->
  exists lambda, least (enough_terms p sigma) lambda /\
    forall k, exists probability,
      has_expectation p (age_at_most Delta_B Delta_N k (quantile_bound Delta_N lambda)) probability
      /\ (sigma <= probability)%Q.

(** * Beyond the paper: any common divisor, and any delays d_B and d_N *)

(** The least u in 0, ..., m - 1 with u x = 1 modulo m. *)
Definition inverse (x m : Z) : Z := hd 0 (filter (fun u => (u * x - 1) mod m =? 0) (range 0 m)).

Section General.
  Context {P : periods} (Delta_B Delta_N d_B d_N l : Z).

  Definition general_age k :=
    let w := l * N' + d_N + (k * A' - Delta_N - d_N) mod N' in
    w + d_B + (k * A' - w - Delta_B - d_B) mod B'.

  Definition hyperperiod := Z.lcm (Z.lcm A' N') B' / A'.  (* counted in reads *)
  Definition M := N' / n.
  Definition h := Z.gcd (Z.lcm A' N') B'.
  Definition J := B' / h.
  Definition r := (- Delta_N - d_N) mod n.
  Definition C := d_B + d_N + l * N' + r.
  Definition tau := A' * inverse (A' / n) M.
  Definition slope := (tau - n) mod h.
  Definition intercept := (tau * (r + Delta_N + d_N) / n - C - Delta_B) mod h.

  Definition one_index_start m := C + n * m + (slope * m + intercept) mod h.
  Definition one_index_distribution :=
    union (range 0 M) (fun m => progression (one_index_start m) h J).

  Definition rho := (Delta_N - Delta_B - d_B) mod a.
  Definition sharper_max_bound := d_B + d_N + r + rho + B' - a + N' - n + l * N'.

  Definition general_mean : Q := mean (map general_age (range 1 hyperperiod)).
  Definition L := Z.gcd A' B' / Z.gcd A' (Z.gcd B' N').
  Definition sharper_estimate_p (p : Q) : Q :=
    (d_B + d_N + r + rho + (B' - a + N' - n) / 2 + N' * (1 - p) / p)%Q.
  Definition sharper_radius : Q := (a * (L - 1) / 2)%Q.
End General.

(** The expectation of an x(l) that grows by D whenever l grows by X. *)
Definition summed_series (p : Q) (x : Z -> Q) (X : Z) (D : Q) : Q :=
  ((partial_sum p x X + (1 - p) ^ X * D) / (1 - (1 - p) ^ X))%Q.

(** With B' more losses, every age is B'N' higher. *)
Definition lossy_mean {P : periods} (Delta_B Delta_N d_B d_N : Z) (p : Q) : Q :=
  summed_series p (general_mean Delta_B Delta_N d_B d_N) B' (B' * N').

(** Transmission j is the newest that read k can see, so j - l is the (l+1)-th
    newest. Update i is the newest that was ready when j - l was sent. *)
Definition general_age_is_newest_update_statement : Prop := forall P, positive_periods P ->
  forall Delta_B Delta_N d_B d_N l k, 0 <= d_B -> 0 <= d_N -> 0 <= l ->
  exists j i,
    greatest (fun j => Delta_N + j * N' + d_N <= k * A') j /\
    greatest (fun i => Delta_B + i * B' + d_B <= Delta_N + (j - l) * N') i /\
    general_age Delta_B Delta_N d_B d_N l k = k * A' - (Delta_B + i * B').

Definition one_index_statement : Prop := forall P, positive_periods P ->
  forall Delta_B Delta_N d_B d_N l, 0 <= d_B -> 0 <= d_N -> 0 <= l ->
  has_period (general_age Delta_B Delta_N d_B d_N l) hyperperiod /\
  forall k0, Permutation (map (general_age Delta_B Delta_N d_B d_N l) (range k0 hyperperiod))
                         (one_index_distribution Delta_B Delta_N d_B d_N l).

Definition sharper_max_statement : Prop := forall P, positive_periods P ->
  (forall Delta_B Delta_N d_B d_N l k, 0 <= d_B -> 0 <= d_N -> 0 <= l ->
     general_age Delta_B Delta_N d_B d_N l k <= sharper_max_bound Delta_B Delta_N d_B d_N l) /\
  (forall k, alpha k <= B' + N' - n - a).

Definition expectation_is_lossy_mean_statement : Prop := forall P, positive_periods P ->
  forall Delta_B Delta_N d_B d_N p, 0 <= d_B -> 0 <= d_N -> (0 < p <= 1)%Q ->
  forall e, has_expectation p (general_mean Delta_B Delta_N d_B d_N) e <->
            (e == lossy_mean Delta_B Delta_N d_B d_N p)%Q.

Definition sharper_estimate_statement : Prop := forall P, positive_periods P ->
  forall Delta_B Delta_N d_B d_N p, 0 <= d_B -> 0 <= d_N -> (0 < p <= 1)%Q ->
  exists e, has_expectation p (general_mean Delta_B Delta_N d_B d_N) e /\
    within e (sharper_estimate_p Delta_B Delta_N d_B d_N p) sharper_radius.
