(* The theorems of Section 2.2. Theorem 2.11 and its corollary are the case W = id of Remark 2.16,
   which therefore comes first. *)
From Elipps Require Import Definitions Vectors Probability Network Risk.

(* Keeps a failing unification from unfolding sums and matrices, which takes minutes. *)
Local Opaque E.

Section Learning.
Variables (R : realFieldType) (N M L : nat) (Omega : finType) (m : model R N M L Omega).
Hypothesis conditions : A1_to_A6 m.
Implicit Types (g : 'cV[R]_M -> 'cV[R]_M) (class : ('cV[R]_M -> 'cV[R]_M) -> Prop).
Let is_p := probability conditions.
Let order := order_positive (A5 conditions).
Let equi_best := best_equivariant conditions.

(* Remark 2.16, for Corollary 2.13. The matrix need not be diagonal. *)
Theorem weighted_subclasses root c class :
  A7_W m root c -> (forall g, class g -> equivariant (group m) g) ->
  forall g, minimises (weighted_risk m root) class g <-> minimises (distance_to_Z m) class g.
Proof.
move=> covers equi g.
have same_order h : class g -> class h ->
    (weighted_risk m root g <= weighted_risk m root h) = (distance_to_Z m g <= distance_to_Z m h).
  do 2!move=> /equi/(risk_by_distance conditions covers) ->.
  by rewrite ler_add2r ler_pmul2l // divr_gt0 //; case: covers.
by split=> -[member least]; split=> // h other; [rewrite -same_order | rewrite same_order]; auto.
Qed.

Lemma nearest_is_Z : Z_is_argmin m (distance_to_Z m).
Proof.
have zero : distance_to_Z m (best m) <= 0 by apply/(E_sqnorm_le0 is_p).
have least g h : distance_to_Z m g <= 0 -> distance_to_Z m g <= distance_to_Z m h.
  by move/le_trans; apply; apply: E_sqnorm_ge0.
split=> [|g equi]; first by exists (best m); split=> // h _; apply: least.
split=> [[_ /(_ _ equi_best) below] | /(E_sqnorm_le0 is_p) exact].
  exact/(E_sqnorm_le0 is_p)/(le_trans below).
by split=> // h _; apply: least.
Qed.

(* Remark 2.16, for Theorem 2.11. *)
Theorem weighted_exact_learning root c : A7_W m root c -> Z_is_argmin m (weighted_risk m root).
Proof.
move=> /weighted_subclasses/(_ (fun g equi => equi)) same; have [[g least] just] := nearest_is_Z.
by split=> [|h /just]; [exists g; apply/same | apply: iff_trans].
Qed.

Lemma A7_unweighted c : A7 m c -> A7_W m 1%:M c.
Proof. by rewrite /A7_W mul1mx. Qed.

Lemma minimises_unweighted class g :
  minimises (masked_risk m) class g <-> minimises (weighted_risk m 1%:M) class g.
Proof.
move: (weighted_risk m 1%:M) (masked_risk m) (unweighted m) => weighted masked same.
by split=> -[member least]; split=> // h /least; rewrite !same.
Qed.

(* Theorem 2.11. *)
Theorem exact_learning c : A7 m c -> Z_is_argmin m (masked_risk m).
Proof.
case/A7_unweighted/weighted_exact_learning => -[g /minimises_unweighted least] just.
split=> [|h /just same]; first by exists g; exact: least.
exact: iff_trans (minimises_unweighted _ _) same.
Qed.

(* The identity in the proof of Theorem 2.11. *)
Theorem masked_risk_identity c g : A7 m c -> equivariant (group m) g ->
  masked_risk m g = c / L%:R * full_risk m g + E (prob m) (fun w => sqnorm (noise_S m w)).
Proof.
move=> /A7_unweighted covers equi; rewrite -unweighted (risk_by_full_risk conditions covers) //.
by congr (_ + _); apply: eq_E => w; rewrite mul1mx.
Qed.

(* Corollary 2.13. *)
Theorem subclasses c class :
  A7 m c -> (forall g, class g -> equivariant (group m) g) ->
  forall g, minimises (masked_risk m) class g <-> minimises (distance_to_Z m) class g.
Proof.
move=> /A7_unweighted covers equi g.
exact: iff_trans (minimises_unweighted _ _) (weighted_subclasses covers equi g).
Qed.

Lemma excess_masked_risk g : equivariant (group m) g ->
  L%:R * (masked_risk m g - masked_risk m (best m)) =
  E (prob m) (fun w => orbit_energy (group m) (P (supervised m)) (g (Y_I m w) - Z m w)).
Proof.
move=> /(excess_risk conditions 1%:M); rewrite mul1mx => <-.
exact/congr1/esym/(f_equal2 (fun a b => a - b))/unweighted/unweighted.
Qed.

(* Theorem 2.17. *)
Theorem stability c1 Q delta g :
  lower_frame_bound m c1 Q -> delta_minimises m delta g -> error_on m Q g <= L%:R / c1 * delta.
Proof.
case=> positive bound [equi /(_ _ equi_best) near].
rewrite mulrAC ler_pdivl_mulr // [X in X <= _]mulrC /error_on -E_scale.
apply: le_trans (E_le is_p (fun w => bound _)) _.
by rewrite -excess_masked_risk // ler_pmul2l // ler_subl_addl.
Qed.

(* Theorem 2.17, its last sentence. *)
Theorem exact_where_covered c1 Q g :
  lower_frame_bound m c1 Q -> delta_minimises m 0 g ->
  almost_surely (prob m) (fun w => P Q *m g (Y_I m w) = P Q *m Z m w).
Proof.
move=> bound /(stability bound); rewrite mulr0 => zero; apply/(E_sqnorm_le0 is_p).
by rewrite -(eq_E _ (fun w => congr1 sqnorm (mulmxBr _ _ _))).
Qed.

(* Where Equation (2.2) is an equality, every equivariant map attains the bound of Theorem 2.17. *)
Theorem stability_is_sharp c1 Q g :
  0 < c1 -> (forall v, orbit_energy (group m) (P (supervised m)) v = c1 * sqnorm (P Q *m v)) ->
  equivariant (group m) g ->
  let delta := masked_risk m g - masked_risk m (best m) in
  delta_minimises m delta g /\ error_on m Q g = L%:R / c1 * delta.
Proof.
move=> positive even equi /=.
have excess h : equivariant (group m) h ->
    L%:R * (masked_risk m h - masked_risk m (best m)) = c1 * error_on m Q h.
  by move/excess_masked_risk->; rewrite (eq_E _ (fun w => even _)) E_scale.
split; last by rewrite mulrAC excess // mulrAC divff ?mul1r ?lt0r_neq0.
split=> // h /excess other; rewrite addrCA ler_addl -(pmulr_rge0 _ order) other pmulr_rge0 //.
exact: E_sqnorm_ge0.
Qed.
End Learning.
