(* The paper's notions, on a finite probability space and over any ordered field R. A reader who
   checks the statements against the paper needs only this file and the statements themselves. *)
#[export] Set Warnings "-notation-overridden,-ambiguous-paths".
From mathcomp Require Export ssreflect ssrfun ssrbool eqtype ssrnat seq choice fintype bigop.
From mathcomp Require Export order ssralg ssrnum matrix.
Export Order.TTheory GRing.Theory Num.Theory.
#[export] Set Implicit Arguments.
#[export] Unset Strict Implicit.
#[export] Unset Printing Implicit Defensive.
#[global] Open Scope ring_scope.

Section Symmetry.
Context {R : realFieldType} {M L : nat}.
Implicit Types (u v : 'cV[R]_M) (S : pred 'I_M) (T : 'I_L -> 'M[R]_M) (g : 'cV[R]_M -> 'cV[R]_M).

Definition dot u v := \sum_i u i ord0 * v i ord0.
Definition sqnorm v := dot v v.

(* P_S, which zeroes the coordinates outside S. *)
Definition P S : 'M[R]_M := diag_mx (\row_i (S i)%:R).

(* (A5): L distinct invertible maps that hold the identity and all their products. *)
Definition finite_group T :=
  [/\ injective T, forall l, T l \in unitmx, exists l, T l = 1%:M
    & forall k l, exists m, T m = T k *m T l].

(* Definition 2.6. *)
Definition equivariant T g := forall l v, g (T l *m v) = T l *m g v.

(* The left side of (A7), for the mask P_S or any other matrix in its place. *)
Definition orbit_energy T (mask : 'M[R]_M) v := \sum_l sqnorm (mask *m (T l *m v)).

(* (A7) for the constant c. *)
Definition tight T mask c := forall v, orbit_energy T mask v = c * sqnorm v.

(* The left side of Equation (2.1). *)
Definition frame_operator T S := \sum_l (T l)^T *m P S *m T l.

(* Equation (2.3), and the average of Lemma 2.8. *)
Definition symmetrize T g v := L%:R^-1 *: \sum_l invmx (T l) *m g (T l *m v).
End Symmetry.

(* Condition 2.18. Neither A nor B need be linear. *)
Definition intertwined (R : realFieldType) N M L (T : 'I_L -> 'M[R]_M) (S : 'I_L -> 'M[R]_N)
    (A : 'cV[R]_N -> 'cV[R]_M) (B : 'cV[R]_M -> 'cV[R]_N) :=
  [/\ forall l x, T l *m A x = A (S l *m x), forall l y, B (T l *m y) = S l *m B y
    & finite_group S].

(* A random variable is a function on Omega, and p gives each outcome's probability. *)
Section Probability.
Context {R : realFieldType} {Omega : finType}.
Variable p : Omega -> R.

Definition is_probability := (forall w, 0 <= p w) /\ \sum_w p w = 1.
Definition almost_surely (holds : Omega -> Prop) := forall w, 0 < p w -> holds w.
Definition E (f : Omega -> R) := \sum_w p w * f w.
Definition law (K : eqType) (U : Omega -> K) k := \sum_(w | U w == k) p w.
Definition same_law (K : eqType) (U V : Omega -> K) := law U =1 law V.
Definition independent (J K : eqType) (U : Omega -> J) (V : Omega -> K) :=
  forall u v, law (fun w => (U w, V w)) (u, v) = law U u * law V v.

(* Definitions 2.1 and 2.2. *)
Definition invariant_law M (T : 'M[R]_M) (U : Omega -> 'cV[R]_M) :=
  same_law U (fun w => T *m U w).
Definition jointly_invariant M (T : 'M[R]_M) (U V : Omega -> 'cV[R]_M) :=
  same_law (fun w => (U w, V w)) (fun w => (T *m U w, T *m V w)).

(* E[V | U = k]. It is 0 where k has no probability, since 0^-1 is 0. *)
Definition regression M (K : eqType) (V : Omega -> 'cV[R]_M) (U : Omega -> K) k :=
  (law U k)^-1 *: \sum_(w | U w == k) p w *: V w.

(* E[V | U]. *)
Definition conditional M (K : eqType) (V : Omega -> 'cV[R]_M) (U : Omega -> K) w :=
  regression V U (U w).

(* h is a version of the regression function of V given U. *)
Definition version M (K : eqType) (h : K -> 'cV[R]_M) V (U : Omega -> K) :=
  almost_surely (fun w => h (U w) = conditional V U w).
End Probability.

(* g belongs to the argmin of the risk over the class. *)
Definition minimises (R : realFieldType) G (risk : G -> R) (class : G -> Prop) g :=
  class g /\ forall other, class other -> risk g <= risk other.

(* (A1), (A2), and the random variables of Equation (1.2). *)
Record model (R : realFieldType) (N M L : nat) (Omega : finType) := Model {
  forward : 'cV[R]_N -> 'cV[R]_M; (* A, which may be nonlinear *)
  input_set : pred 'I_M; (* I *)
  supervised : pred 'I_M; (* S *)
  group : 'I_L -> 'M[R]_M; (* T *)
  prob : Omega -> R;
  X : Omega -> 'cV[R]_N;
  noise_I : Omega -> 'cV[R]_M;
  noise_S : Omega -> 'cV[R]_M }.

Section Model.
Variables (R : realFieldType) (N M L : nat) (Omega : finType) (m : model R N M L Omega).
Implicit Type g : 'cV[R]_M -> 'cV[R]_M.

Definition AX w := forward m (X m w).
Definition Y_I w := P (input_set m) *m AX w + noise_I m w.
Definition Y_S w := P (supervised m) *m AX w + noise_S m w.
Definition Z := conditional (prob m) AX Y_I.

(* Condition 2.9 without (A7). On a finite space everything is square-integrable. *)
Record A1_to_A6 : Prop := {
  probability : is_probability (prob m);
  A3 : forall w, P (input_set m) *m noise_I m w = noise_I m w
              /\ P (supervised m) *m noise_S m w = noise_S m w;
  A4 : almost_surely (prob m)
         (fun w => conditional (prob m) (noise_S m) (fun w => (X m w, noise_I m w)) w = 0);
  A5 : finite_group (group m);
  A6 : forall l, jointly_invariant (prob m) (group m l) Y_I AX }.

Definition A7 c := 0 < c /\ tight (group m) (P (supervised m)) c.

(* (A7_W) of Remark 2.16, where root is W^(1/2). *)
Definition A7_W root c := 0 < c /\ tight (group m) (root *m P (supervised m)) c.

(* Equation (2.2). *)
Definition lower_frame_bound c1 (Q : pred 'I_M) :=
  0 < c1 /\ forall v, c1 * sqnorm (P Q *m v) <= orbit_energy (group m) (P (supervised m)) v.

Definition masked_risk g := E (prob m) (fun w => sqnorm (P (supervised m) *m g (Y_I w) - Y_S w)).
Definition weighted_risk (root : 'M[R]_M) g :=
  E (prob m) (fun w => sqnorm (root *m (P (supervised m) *m g (Y_I w) - Y_S w))).
Definition full_risk g := E (prob m) (fun w => sqnorm (g (Y_I w) - AX w)).
Definition distance_to_Z g := E (prob m) (fun w => sqnorm (g (Y_I w) - Z w)).
Definition error_on Q g := E (prob m) (fun w => sqnorm (P Q *m (g (Y_I w) - Z w))).

(* The paper's equation "E[AX | Y_I] = argmin" over the equivariant maps: there is a minimiser,
   and the minimisers are just those equivariant g with g(Y_I) = Z almost surely. *)
Definition Z_is_argmin (risk : _ -> R) :=
  (exists g, minimises risk (equivariant (group m)) g) /\
  forall g, equivariant (group m) g ->
    minimises risk (equivariant (group m)) g <-> version (prob m) g AX Y_I.

(* g is within delta of the infimum of the masked risk over the equivariant maps. *)
Definition delta_minimises delta g :=
  equivariant (group m) g /\
  forall other, equivariant (group m) other -> masked_risk g <= masked_risk other + delta.
End Model.
