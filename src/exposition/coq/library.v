(* A set of signs says whether it has the negative sign, zero, and the positive sign. *)
Inductive signs := Signs (negative zero positive : bool).

Definition Never : signs := Signs false false false.

Definition Negative : signs := Signs true false false.

Definition Zero : signs := Signs false true false.

Definition NonPositive : signs := Signs true true false.

Definition Positive : signs := Signs false false true.

Definition NonZero : signs := Signs true false true.

Definition NonNegative : signs := Signs false true true.

Definition Any : signs := Signs true true true.

Definition allows (s : signs) (c : comparison) :=
  let (n, z, p) := s in match c with Lt => n | Eq => z | Gt => p end.

Definition signed (c : comparison) (x : R) := match c with Lt => x < 0 | Eq => x = 0 | Gt => 0 < x end.

(* The sign of x is in the set s. *)
Inductive has (s : signs) (x : R) : Prop := has_sign c : signed c x -> allows s c = true -> has s x.

Definition such_that (f : comparison -> bool) : signs := Signs (f Lt) (f Eq) (f Gt).

Definition some_sign (s : signs) (f : comparison -> bool) :=
  (allows s Lt && f Lt || allows s Eq && f Eq || allows s Gt && f Gt)%bool.

Lemma some_sign_intro s f c : allows s c = true -> f c = true -> some_sign s f = true.
Proof. unfold some_sign; destruct c; intros -> ->; simpl; rewrite ?Bool.orb_true_r; reflexivity. Qed.

Lemma has_such_that f c x : signed c x -> f c = true -> has (such_that f) x.
Proof. intros; apply (has_sign _ _ c); destruct c; assumption. Qed.

Lemma one_sign c d x : signed c x -> signed d x -> c = d.
Proof. destruct c, d; simpl; intros; try reflexivity; lra. Qed.

Lemma any x : has Any x.
Proof. destruct (Rtotal_order x 0) as [H | [H | H]]; [now exists Lt | now exists Eq | now exists Gt]. Qed.

Lemma never {x} : has Never x -> False.
Proof. intros [[] _ H]; discriminate H. Qed.

Lemma meet {s t x} : has s x -> has t x -> has (such_that (fun c => allows s c && allows t c)%bool) x.
Proof.
  intros [c C S] [d D T]; apply (has_such_that _ c _ C).
  rewrite S, (one_sign c d x C D); exact T.
Qed.

Definition complement s := such_that (fun c => negb (allows s c)).

Lemma weaken {s x} t : has s x -> some_sign s (fun c => negb (allows t c)) = false -> has t x.
Proof.
  intros [c C S] H; exists c; [exact C |]; destruct (allows t c) eqn:T; [reflexivity |].
  rewrite (some_sign_intro s _ c S) in H; [discriminate | now rewrite T].
Qed.

Lemma denied {s x} : (has s x -> False) -> has (complement s) x.
Proof.
  intro H; destruct (any x) as [c C _]; apply (has_such_that _ c _ C).
  destruct (allows s c) eqn:S; [destruct H; now exists c | reflexivity].
Qed.

Lemma complement_denies {s x} : has (complement s) x -> has s x -> False.
Proof. intros H K; apply (@never x), (weaken _ (meet H K)); now destruct s as [[] [] []]. Qed.

Lemma equal {s x y} : has s x -> x = y -> has s y.
Proof. now intros H <-. Qed.

Lemma number k : has (match k with Z0 => Zero | Zpos _ => Positive | Zneg _ => Negative end) (IZR k).
Proof.
  destruct k; [now exists Eq | exists Gt | exists Lt]; try reflexivity; now apply IZR_lt.
Qed.

Definition lifted (op : comparison -> comparison -> signs) (s t : signs) :=
  such_that (fun e => some_sign s (fun c => some_sign t (fun d => allows (op c d) e))).

Lemma lift op {s t x y z} :
  (forall c d, signed c x -> signed d y -> has (op c d) z) -> has s x -> has t y -> has (lifted op s t) z.
Proof.
  intros H [c C S] [d D T]; destruct (H c d C D) as [e E A]; apply (has_such_that _ e _ E).
  now apply (some_sign_intro _ _ c S), (some_sign_intro _ _ d T).
Qed.

Definition sign_of_sum c d :=
  match c, d with Eq, Eq => Zero | Lt, Gt | Gt, Lt => Any | Lt, _ | _, Lt => Negative | _, _ => Positive end.

Lemma add {s t x y} : has s x -> has t y -> has (lifted sign_of_sum s t) (x + y).
Proof.
  apply lift; intros [] []; simpl; intros; try apply any;
    [exists Eq | exists Lt | exists Gt | exists Lt | exists Lt | exists Gt | exists Gt]; simpl; try reflexivity; lra.
Qed.

Definition sign_of_product c d :=
  match c, d with Eq, _ | _, Eq => Zero | Lt, Lt | Gt, Gt => Positive | _, _ => Negative end.

Lemma mul {s t x y} : has s x -> has t y -> has (lifted sign_of_product s t) (x * y).
Proof.
  apply lift; intros [] []; simpl; intros C D; try (exists Eq; [simpl; subst; ring | reflexivity]);
    [exists Gt | exists Lt | exists Lt | exists Gt]; simpl; try reflexivity.
  - pose proof (Rmult_lt_0_compat (- x) (- y)); lra.
  - pose proof (Rmult_lt_0_compat (- x) y); lra.
  - pose proof (Rmult_lt_0_compat x (- y)); lra.
  - now apply Rmult_lt_0_compat.
Qed.

Definition sign_of_power n c :=
  match n, c with O, _ | _, Gt => Positive | _, Eq => Zero | _, Lt => if Nat.even n then Positive else Negative end.

Lemma power {s x} n : has s x -> has (such_that (fun e => some_sign s (fun c => allows (sign_of_power n c) e))) (x ^ n).
Proof.
  intros [c C S]; assert (H : has (sign_of_power n c) (x ^ n)).
  - assert (X : has (sign_of_power 1 c) x) by (exists c; [exact C | now destruct c]).
    induction n as [| n H]; [exact (number 1) |]; apply (weaken _ (mul X H)).
    unfold sign_of_power at 2 3; rewrite Nat.even_succ, <- Nat.negb_even.
    destruct n; [| destruct (Nat.even _)]; now destruct c.
  - destruct H as [e E A]; now apply (has_such_that _ e _ E), (some_sign_intro _ _ c S).
Qed.

Lemma to_positive {x} : has Positive x -> 0 < x.
Proof. now intros [[] C S]. Qed.

Lemma inverse {x} : has Positive x -> has Positive (/ x).
Proof. intro; exists Gt; [now apply Rinv_0_lt_compat, to_positive | reflexivity]. Qed.

Lemma to_nonnegative {x} : has NonNegative x -> 0 <= x.
Proof. intros [[] C S]; [now right | discriminate | now left]. Qed.

Lemma to_nonzero {x} : has NonZero x -> x <> 0.
Proof. intros [[] C S]; simpl in C; try discriminate; lra. Qed.

Lemma of_nonnegative {x} : 0 <= x -> has NonNegative x.
Proof. intros [H | H]; [now exists Gt | now exists Eq]. Qed.

Lemma of_zero {x} : x = 0 -> has Zero x.
Proof. now exists Eq. Qed.

Lemma to_equation {x y} : has Zero (x - y) -> x = y.
Proof. intros [[] C S]; try discriminate; now apply Rminus_diag_uniq. Qed.

Lemma rescaled s {x y k l} : k * x = l * y -> has Positive k -> has Positive l -> (has s x <-> has s y).
Proof.
  assert (H : forall x y k l, k * x = l * y -> has Positive k -> has Positive l -> has s x -> has s y).
  - clear; intros x y k l E K L X; apply to_positive in L.
    assert (I : has Positive (/ l)) by (exists Gt; [now apply Rinv_0_lt_compat | reflexivity]).
    apply (@equal _ (/ l * (k * x))); [| rewrite E; field; now apply Rgt_not_eq].
    apply (weaken _ (mul I (mul K X))); now destruct s as [[] [] []].
  - intros E K L; split; [exact (H _ _ _ _ E K L) | exact (H _ _ _ _ (eq_sym E) L K)].
Qed.

Lemma reflected s {x y k l} : k * x = l * - y -> has Positive k -> has Positive l ->
  (has s x <-> has (such_that (fun c => allows s (CompOpp c))) y).
Proof.
  intros E K L; apply (iff_trans (rescaled s E K L)).
  split; intros [c C S]; exists (CompOpp c); destruct c; try exact S; simpl in *; lra.
Qed.

Lemma same (P : Prop) : P <-> P.
Proof. reflexivity. Qed.

Lemma forward {P Q : Prop} : (P <-> Q) -> P -> Q.
Proof. tauto. Qed.

Lemma backward {P Q : Prop} : (P <-> Q) -> Q -> P.
Proof. tauto. Qed.

Lemma chain {P Q S : Prop} : (P <-> Q) -> (Q <-> S) -> (P <-> S).
Proof. tauto. Qed.

Lemma holds {P : Prop} : P -> (P <-> True).
Proof. tauto. Qed.

Lemma fails {s x} : has (complement s) x -> (has s x <-> ~ True).
Proof. intro H; pose proof (complement_denies H); tauto. Qed.

Lemma falsity : False <-> ~ True.
Proof. tauto. Qed.

Lemma classically {P : Prop} : (~ P -> False) -> P.
Proof. intro H; destruct (Classical_Prop.classic P); tauto. Qed.

Lemma not_atom {P s x} : (P <-> has s x) -> (~ P <-> has (complement s) x).
Proof. pose proof (@denied s x); pose proof (@complement_denies s x); tauto. Qed.

Lemma not_asserted {P Q} : (P <-> Q) -> (~ P <-> ~ Q).
Proof. tauto. Qed.

Lemma not_negated {P Q} : (P <-> ~ Q) -> (~ P <-> Q).
Proof. pose proof (@classically Q); tauto. Qed.

Lemma not_not {P Q} : (~ ~ P <-> Q) -> (P <-> Q).
Proof. pose proof (@classically P); tauto. Qed.

Lemma and_parts {P Q A B} : (P <-> A) -> (Q <-> B) -> (P /\ Q <-> A /\ B).
Proof. tauto. Qed.

Lemma not_or_parts {P Q A B} : (~ P <-> A) -> (~ Q <-> B) -> (~ (P \/ Q) <-> A /\ B).
Proof. tauto. Qed.

Lemma not_implies_parts {P Q A B : Prop} : (P <-> A) -> (~ Q <-> B) -> (~ (P -> Q) <-> A /\ B).
Proof. destruct (Classical_Prop.classic P); tauto. Qed.

Lemma iff_by_cases {P Q A} : (P /\ Q \/ ~ P /\ ~ Q <-> A) -> ((P <-> Q) <-> A).
Proof. destruct (Classical_Prop.classic P); tauto. Qed.

Lemma by_difference s x y (P : Prop) :
  (forall c, signed c (x - y) -> if allows s c then P else ~ P) -> (P <-> has s (x - y)).
Proof.
  intro H; split.
  - destruct (any (x - y)) as [c C _]; exists c; [exact C |]; specialize (H c C); now destruct (allows s c).
  - intros [c C S]; specialize (H c C); now rewrite S in H.
Qed.

Lemma less x y : x < y <-> has Negative (x - y).
Proof. apply by_difference; intros []; simpl; lra. Qed.

Lemma at_most x y : x <= y <-> has NonPositive (x - y).
Proof. apply by_difference; intros []; simpl; lra. Qed.

Lemma equals x y : x = y <-> has Zero (x - y).
Proof. apply by_difference; intros []; simpl; lra. Qed.

Lemma differs x y : x <> y <-> has NonZero (x - y).
Proof. apply by_difference; intros []; simpl; lra. Qed.

Lemma at_least x y : x >= y <-> has NonNegative (x - y).
Proof. apply by_difference; intros []; simpl; lra. Qed.

Lemma greater x y : x > y <-> has Positive (x - y).
Proof. apply by_difference; intros []; simpl; lra. Qed.

(* If P then x, and otherwise y. *)
Definition ite (P : Prop) (x y : R) := if ClassicalDedekindReals.sig_not_dec P then x else y.

Lemma ite_true {P : Prop} x y : P -> ite P x y = x.
Proof. unfold ite; destruct (ClassicalDedekindReals.sig_not_dec P); tauto. Qed.

Lemma ite_false {P : Prop} x y : ~ P -> ite P x y = y.
Proof. unfold ite; destruct (ClassicalDedekindReals.sig_not_dec P); tauto. Qed.

Lemma ite_same P x : ite P x x = x.
Proof. unfold ite; now destruct (ClassicalDedekindReals.sig_not_dec P). Qed.

Lemma ite_parts {P Q x y u v} : (P <-> Q) -> x = u -> y = v -> ite P x y = ite Q u v.
Proof.
  intros H -> ->; destruct (Classical_Prop.classic P); [rewrite !ite_true | rewrite !ite_false]; tauto.
Qed.

Lemma abs_as_ite x : Rabs x = ite (x < 0) (- x) x.
Proof. unfold Rabs; destruct (Rcase_abs x); [rewrite ite_true | rewrite ite_false]; lra. Qed.

Lemma min_as_ite x y : Rmin x y = ite (x <= y) x y.
Proof. unfold Rmin; destruct (Rle_dec x y); [rewrite ite_true | rewrite ite_false]; lra. Qed.

Lemma max_as_ite x y : Rmax x y = ite (x >= y) x y.
Proof.
  destruct (Rge_dec x y); [rewrite ite_true, Rmax_left | rewrite ite_false, Rmax_right]; lra.
Qed.

Lemma of_equation {x y} : x = y -> has Zero (x - y).
Proof. intro; now apply of_zero, Rminus_diag_eq. Qed.

Lemma quotient_meaning x {y} : has NonZero y -> has Zero (x / y * y - x).
Proof. intro; apply of_zero; field; now apply to_nonzero. Qed.

Lemma sqrt_meaning {x} : has NonNegative x -> has NonNegative (sqrt x) /\ has Zero (sqrt x ^ 2 - x).
Proof. split; [apply of_nonnegative, sqrt_pos | now apply of_equation, pow2_sqrt, to_nonnegative]. Qed.

(* The nonnegative n-th root of a nonnegative number. *)
Definition root (n : nat) (x : R) := if Rlt_dec 0 x then Rpower x (/ INR n) else 0.

Lemma root_of_positive n {x} : 0 < x -> 0 < root (S n) x /\ root (S n) x ^ S n = x.
Proof.
  intro X; unfold root; destruct (Rlt_dec 0 x); [| tauto]; split; [apply exp_pos |].
  rewrite <- Rpower_pow, Rpower_mult, Rinv_l by (apply exp_pos || now apply not_0_INR); now apply Rpower_1.
Qed.

Lemma root_meaning n {x} : has NonNegative x -> has NonNegative (root (S n) x) /\ has Zero (root (S n) x ^ S n - x).
Proof.
  intro H; destruct (to_nonnegative H) as [X | <-].
  - destruct (root_of_positive n X); split; [apply of_nonnegative; now left | now apply of_equation].
  - unfold root; destruct (Rlt_dec 0 0); [lra |]; split; [apply of_nonnegative | apply of_zero; simpl]; lra.
Qed.

Lemma inverse_root_meaning n {x} :
  has Positive x -> has NonNegative (root (S n) (/ x)) /\ has Zero (root (S n) (/ x) ^ S n * x - 1).
Proof.
  intro H; apply to_positive in H; destruct (root_of_positive n (Rinv_0_lt_compat x H)) as [P ->].
  split; [apply of_nonnegative; now left | apply of_zero; field; lra].
Qed.

(* What the inequality of the means needs of n nonnegative numbers with the sum s and the product p. *)
Definition means (n : nat) (s p : R) := 0 <= s /\ 0 <= p /\ forall t, 0 < t -> p <= t ^ n * exp (s / t - INR n).

Lemma means_join {n m s u p q} : means n s p -> means m u q -> means (n + m) (s + u) (p * q).
Proof.
  intros (S & P & H) (U & Q & K); split; [lra | split; [now apply Rmult_le_pos |]]; intros t T.
  replace ((s + u) / t - INR (n + m)) with (s / t - INR n + (u / t - INR m)) by (rewrite plus_INR; lra).
  apply (Rle_trans _ _ _ (Rmult_le_compat _ _ _ _ P Q (H t T) (K t T))); rewrite exp_plus, pow_add; right; ring.
Qed.

Lemma means_copies {x} k n : has NonNegative x -> Z.of_nat n = k -> means n (IZR k * x) (x ^ n).
Proof.
  intros X <-; apply to_nonnegative in X; rewrite <- INR_IZR_INZ; induction n as [| n H].
  - repeat split; simpl; try lra; intros; replace (0 * x / t - 0) with 0 by lra; rewrite exp_0; lra.
  - replace (INR (S n) * x) with (x + INR n * x) by (rewrite S_INR; ring).
    apply (@means_join 1); [| exact H]; repeat split; try exact X; intros t T; simpl.
    replace x with (t * 1 * (1 + (x / t - 1))) at 1 by (field; lra).
    apply Rmult_le_compat_l; [lra | apply exp_ineq1_le].
Qed.

(* The weighted inequality of arithmetic and geometric means. The geometric mean is g or its negative. *)
Lemma mean {n s p} d c g : means n s p -> g ^ n = p -> ((0 <=? d) && (Z.abs c <=? d * Z.of_nat n))%Z%bool = true ->
  has NonNegative (IZR d * s + IZR c * g).
Proof.
  intros (S & P & H) E B; apply andb_prop in B; destruct B as [D C]; apply Z.leb_le, IZR_le in D, C.
  rewrite abs_IZR, mult_IZR, <- INR_IZR_INZ in C; assert (M : INR n * Rabs g <= s).
  - destruct (Rabs_pos g) as [G | <-]; [| lra]; apply Rnot_lt_le; intro L.
    specialize (H _ G); rewrite RPow_abs, E, (Rabs_pos_eq p P) in H.
    assert (Q : 0 < p) by (rewrite <- (Rabs_pos_eq p P), <- E, <- RPow_abs; now apply pow_lt).
    assert (N : s / Rabs g < INR n) by (apply (Rmult_lt_reg_r _ _ _ G); field_simplify; lra).
    apply Rlt_minus, exp_increasing, (Rmult_lt_compat_l p _ _ Q) in N; rewrite exp_0 in N; lra.
  - apply of_nonnegative; apply (Rmult_le_compat_l _ _ _ D) in M; apply (Rmult_le_compat_r _ _ _ (Rabs_pos g)) in C.
    rewrite <- Rabs_mult, <- Rabs_Ropp in C; pose proof (Rle_abs (- (IZR c * g))); lra.
Qed.

Lemma below_earlier {x m z} : ~ x <= m -> z <= m -> z <= Rmin x m.
Proof. intros; apply Rmin_glb; lra. Qed.

Lemma below_first {x m z} : z <= Rmin x m -> z <= x.
Proof. intro H; exact (Rle_trans _ _ _ H (Rmin_l x m)). Qed.

Lemma below_rest {x m z} : z <= Rmin x m -> z <= m.
Proof. intro H; exact (Rle_trans _ _ _ H (Rmin_r x m)). Qed.

(* The positive factor whose power S n turns x into -1, 0 or 1. *)
Definition normaliser (n : nat) (x : R) := if Req_EM_T x 0 then 1 else root (S n) (/ Rabs x).

Lemma normaliser_meaning n x : let t := normaliser n x in
  has Positive t /\ (t ^ S n * x = -1 \/ t ^ S n * x = 0 \/ t ^ S n * x = 1).
Proof.
  unfold normaliser; destruct (Req_EM_T x 0) as [-> | X]; cbv zeta.
  - split; [exact (number 1) | right; left; ring].
  - destruct (root_of_positive n (Rinv_0_lt_compat _ (Rabs_pos_lt x X))) as [P ->]; split; [now exists Gt |].
    unfold Rabs; destruct (Rcase_abs x); [left | right; right]; now field.
Qed.

(* The cosine, and the sine over the frequency, of the angle that brings a coordinate to its maximum. The coordinate has
   the velocity v and the acceleration a, and w is the square of the frequency. *)
Lemma turn {w} v a : has Positive w ->
  {c & {s | c * c = 1 - w * s * s /\ has Zero (v * c + a * s) /\ has NonNegative (w * v * s - a * c)}}.
Proof.
  intro W; pose (q := a ^ 2 + w * v ^ 2); pose proof (pow2_ge_0 a) as A.
  pose proof (to_nonnegative (mul W (power 2 (any v)))) as V; destruct (Rlt_dec 0 q) as [Q | Q].
  - pose proof (sqrt_lt_R0 q Q) as P; pose proof (sqrt_sqrt q (Rlt_le _ _ Q)) as E.
    assert (U : (a ^ 2 + w * v ^ 2) / (sqrt q * sqrt q) = 1) by (rewrite E; unfold q in *; field; lra).
    exists (- a / sqrt q), (v / sqrt q); repeat split; [rewrite <- U; field; lra | apply of_zero; field; lra |].
    apply of_nonnegative; replace (_ - _) with (sqrt q * 1); [lra | rewrite <- U; field; lra].
  - assert (a = 0) as -> by (apply Rsqr_0_uniq; unfold Rsqr, q in *; lra); apply to_positive in W.
    assert (v = 0) as -> by (apply Rsqr_0_uniq, (Rmult_eq_reg_l w); unfold Rsqr, q in *; lra).
    exists 1, 0; repeat split; [ring | apply of_zero; ring | apply of_nonnegative; lra].
Qed.
