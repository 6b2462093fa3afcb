(* Section 2.1: from invariant laws to an equivariant regression function. *)
From Elipps Require Import Definitions Probability Network.

Section Regression.
Variables (R : realFieldType) (M : nat) (Omega : finType) (p : Omega -> R).
Implicit Types (Y Y_I noise : Omega -> 'cV[R]_M).

Section OneMap.
Variable T : 'M[R]_M.
Hypothesis invertible : T \in unitmx.
Let one_to_one : injective (fun v : 'cV_M => T *m v) := can_inj (mulKmx invertible).

(* Lemma 2.5. *)
Theorem joint_invariance I Y noise :
  independent p Y noise -> invariant_law p T Y -> invariant_law p T noise ->
  P I *m T = T *m P I -> jointly_invariant p T (fun w => P I *m Y w + noise w) Y.
Proof.
move=> product same_Y same_noise commutes.
have pairs : jointly_invariant p T Y noise.
  case=> y e; rewrite product same_Y same_noise -(mulKVmx invertible y) -(mulKVmx invertible e).
  rewrite !(law_injective _ _ _ one_to_one) -product.
  by apply: eq_bigl => w; rewrite !xpair_eqE !(inj_eq one_to_one).
move=> k; rewrite (same_law_map (fun z => (P I *m z.1 + z.2, z.1)) pairs).
by apply: eq_bigl => w; rewrite /= mulmxDr !mulmxA commutes.
Qed.

Lemma input_law_invariant Y_I Y y :
  jointly_invariant p T Y_I Y -> law p Y_I (T *m y) = law p Y_I y.
Proof. by move=> /(same_law_map fst) ->; apply: (law_injective _ _ _ one_to_one). Qed.

Lemma regression_commutes Y_I Y y :
  jointly_invariant p T Y_I Y -> regression p Y Y_I (T *m y) = T *m regression p Y Y_I y.
Proof.
move=> joint; rewrite /regression (input_law_invariant _ joint) -scalemxAr mulmx_sumr.
rewrite (same_law_mean (fun z => z.1 == T *m y) snd joint) /=; congr (_ *: _).
by apply: eq_big => [w | w _]; rewrite ?(inj_eq one_to_one) ?scalemxAr.
Qed.

(* Lemma 2.7. *)
Theorem equivariant_regression Y_I Y h :
  is_probability p -> jointly_invariant p T Y_I Y -> version p h Y Y_I ->
  forall y, 0 < law p Y_I y -> h (T *m y) = T *m h y.
Proof.
move=> is_p joint is_version y possible.
have agrees k : 0 < law p Y_I k -> h k = regression p Y Y_I k.
  by case/(law_positive is_p) => w /is_version same <-.
by rewrite !agrees ?(input_law_invariant _ joint) ?regression_commutes.
Qed.
End OneMap.

(* Lemma 2.8. *)
Theorem global_version L (T : 'I_L -> 'M[R]_M) Y_I Y h :
  is_probability p -> finite_group T -> (forall l, jointly_invariant p (T l) Y_I Y) ->
  version p h Y Y_I ->
  [/\ equivariant T (symmetrize T h), forall y, 0 < law p Y_I y -> symmetrize T h y = h y
    & version p (symmetrize T h) Y Y_I].
Proof.
move=> is_p is_group joint is_version; have [_ invertible _ _] := is_group.
have agrees y : 0 < law p Y_I y -> symmetrize T h y = h y.
  move=> possible; rewrite /symmetrize (eq_bigr (fun=> h y)) => [|l _].
    by rewrite sumr_const card_ord -scaler_nat scalerK // lt0r_neq0 ?(order_positive is_group).
  by rewrite (equivariant_regression (invertible l) is_p (joint l)) ?mulKmx.
split=> // [|w possible]; first exact: symmetrize_equivariant.
by rewrite agrees ?is_version //; apply/(law_positive is_p); exists w.
Qed.
End Regression.
