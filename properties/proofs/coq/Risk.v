(* The calculation behind Section 2.2: what the masked risk of an equivariant map consists of.
   The residual is multiplied by a matrix `root`, which is the identity but for Remark 2.16. *)
From Elipps Require Import Definitions Vectors Probability Network Regression.

Section Risk.
Variables (R : realFieldType) (N M L : nat) (Omega : finType) (m : model R N M L Omega).
Hypothesis conditions : A1_to_A6 m.
Implicit Types (g : 'cV[R]_M -> 'cV[R]_M) (B root : 'M[R]_M).
Let is_p := probability conditions.

Definition best := regression (prob m) (AX m) (Y_I m).

Lemma best_equivariant : equivariant (group m) best.
Proof.
by move=> l y; have [_ unit _ _] := A5 conditions; apply/regression_commutes/(A6 conditions).
Qed.

Lemma unweighted g : weighted_risk m 1%:M g = masked_risk m g.
Proof. by apply: eq_E => w; rewrite mul1mx. Qed.

Let clean_risk B g := E (prob m) (fun w => sqnorm (B *m (g (Y_I m w) - AX m w))).

(* By (A4) the noise of the target only adds a constant. *)
Lemma noise_separates root g :
  weighted_risk m root g =
  clean_risk (root *m P (supervised m)) g + E (prob m) (fun w => sqnorm (root *m noise_S m w)).
Proof.
rewrite -pythagoras; first by apply: eq_E => w; rewrite opprD addrA -mulmxBr mulmxBr mulmxA.
pose test k := root^T *m (root *m P (supervised m) *m
  (g (P (input_set m) *m forward m k.1 + k.2) - forward m k.1)).
rewrite (eq_E _ (fun w => dot_transpose _ _ _)).
rewrite (conditional_tested is_p _ (fun w => (X m w, noise_I m w)) test).
rewrite (eq_E_almost is_p (g := fun=> 0)) => [|w /(A4 conditions) ->]; last exact: dot0.
by rewrite /E -mulr_suml mulr0.
Qed.

(* By (A6) every copy of the mask sees the same risk. *)
Lemma copies_agree B g : equivariant (group m) g ->
  L%:R * clean_risk B g = \sum_l clean_risk (B *m group m l) g.
Proof.
move=> equi; rewrite mulr_natl -[X in _ *+ X]card_ord -sumr_const; apply: eq_bigr => l _.
rewrite [LHS](same_law_E (fun z => sqnorm (B *m (g z.1 - z.2))) (A6 conditions l)).
by apply: eq_E => w; rewrite /= equi -mulmxBr mulmxA.
Qed.

(* AX - Z is orthogonal to every function of Y_I. *)
Lemma clean_risk_splits B g :
  clean_risk B g = E (prob m) (fun w => sqnorm (B *m (g (Y_I m w) - Z m w)))
                 + E (prob m) (fun w => sqnorm (B *m (AX m w - Z m w))).
Proof.
rewrite -pythagoras; first by apply: eq_E => w; rewrite -mulmxBr opprB addrA subrK.
rewrite /E; under eq_bigr do rewrite dot_transpose dotD dotN mulrBr.
apply/eqP; rewrite sumrB subr_eq0; apply/eqP.
exact: (conditional_tested is_p _ _ (fun y => B^T *m (B *m (g y - best y)))).
Qed.

Lemma mean_energy B V :
  E (prob m) (fun w => orbit_energy (group m) B (V w)) =
  \sum_l E (prob m) (fun w => sqnorm (B *m group m l *m V w)).
Proof. by rewrite E_sum; apply: eq_bigr => l _; apply: eq_E => w; rewrite mulmxA. Qed.

Lemma excess_risk root g : equivariant (group m) g ->
  L%:R * (weighted_risk m root g - weighted_risk m root best) =
  E (prob m) (fun w => orbit_energy (group m) (root *m P (supervised m)) (g (Y_I m w) - Z m w)).
Proof.
move=> equi; rewrite !noise_separates opprD addrACA subrr addr0 mulrBr.
rewrite !copies_agree //; last exact: best_equivariant.
rewrite -sumrB mean_energy; apply: eq_bigr => l _; rewrite clean_risk_splits -addrA -[RHS]addr0.
congr (_ + _); apply/eqP; rewrite subr_eq0; apply/eqP/eq_E => w.
by rewrite -opprB mulmxN /sqnorm dotN dotC dotN opprK.
Qed.

Lemma risk_by_full_risk root c g : A7_W m root c -> equivariant (group m) g ->
  weighted_risk m root g =
  c / L%:R * full_risk m g + E (prob m) (fun w => sqnorm (root *m noise_S m w)).
Proof.
case=> _ covers equi; rewrite noise_separates; congr (_ + _).
have order := lt0r_neq0 (order_positive (A5 conditions)); apply: (mulfI order).
rewrite copies_agree // -mean_energy (eq_E _ (fun w => covers _)) E_scale.
by rewrite mulrA (mulrC L%:R) mulfVK.
Qed.

Lemma risk_by_distance root c g : A7_W m root c -> equivariant (group m) g ->
  weighted_risk m root g = c / L%:R * distance_to_Z m g + weighted_risk m root best.
Proof.
case=> _ covers equi; apply: (canRL (subrK _)).
have order := lt0r_neq0 (order_positive (A5 conditions)); apply: (mulfI order).
by rewrite excess_risk // (eq_E _ (fun w => covers _)) E_scale mulrA (mulrC L%:R) mulfVK.
Qed.
End Risk.
