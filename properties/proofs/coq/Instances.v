(* One example that meets the hypotheses of every theorem, so that none of them is empty.

   There are two pixels and four measurements, A x = (x0, x1, x0 + x0^2, x1 + x1^2). The group of
   order 2 exchanges the pixels, and with them the measurements in pairs. I holds the first pair.
   Three fair coins choose X from (1, 0) and (0, 1), the input noise from the same two, and the
   sign of the target's noise. So Y_I = (1, 1) leaves X open. *)
From Elipps Require Import Definitions Vectors Frame Network Probability Risk Learning Twins.
From mathcomp Require Import rat.

Definition swap n l : seq (seq rat) :=
  matrix' n (fun i j => ((i./2 == j./2) && (odd i (+) odd j == odd l))%:R).
Definition forward_list (x : seq rat) := [:: x`_0; x`_1; x`_0 + x`_0 * x`_0; x`_1 + x`_1 * x`_1].
Definition coin (side : bool) : seq rat := if side then [:: 1; 0] else [:: 0; 1].

(* S = {0, 2} meets both orbits, and S = {0} only the first. *)
Definition mask_list (covering : bool) i := (i == 0)%N || covering && (i == 2)%N.

Definition example_table covering :=
  Table forward_list (fun i => i < 2)%N (mask_list covering) (swap 4) (fun=> 8%:R^-1)
    (fun w => coin (w < 4)%N) (fun w => coin (odd w./2)) (fun w => [:: (-1) ^+ w]).
Definition example covering := model_of 2 4 2 8 (example_table covering).

Definition T := family_of 2 4 (swap 4).
Definition on_images := family_of 2 2 (swap 2).
Definition A := map_of 2 4 forward_list.
Definition B := map_of 4 2 (@id (seq rat)).
Definition I := set_of 4 (fun i => i < 2)%N.
Definition S covering := set_of 4 (mask_list covering).
Definition Phi_list (x : seq rat) := [:: x`_1 * x`_1; 1].

Local Opaque E.

(* Proves a closed boolean statement about each i : 'I_n by evaluating it. *)
Ltac for_each i :=
  let k := fresh in let below := fresh in
  case: i => k below /=; do 8?[case: k below => [|k] below; [by vm_compute | try discriminate]].

Lemma swaps_are_a_group n : n \in [:: 2; 4]%N -> finite_group (family_of 2 n (swap n)).
Proof.
move=> size; have product (k l : 'I_2) :
    family_of 2 n (swap n) (if k == l then ord0 else ord_max) =
    mat n (swap n k) *m mat n (swap n l).
  rewrite mul_twin; apply: same_twin; move: size; rewrite !inE => /pred2P [] ->;
  by case: k l => -[|[|//]] ? [[|[|//]] ?]; vm_compute.
have one : family_of 2 n (swap n) ord0 = 1%:M.
  by rewrite identity_twin; apply: same_twin; move: size; rewrite !inE => /pred2P [] ->; vm_compute.
split=> [k l | l | | k l]; [| | by exists ord0 | by eexists; apply: product].
  have n_gt0 : (0 < n)%N by case: (n) size.
  move/matrixP/(_ (Ordinal n_gt0) (Ordinal n_gt0)); rewrite !mxE !entry_matrix => same.
  by apply: val_inj; case: k l same => -[|[|//]] ? [[|[|//]] ?].
by have /esym := product l l; rewrite eqxx one => /mulmx1_unit [].
Qed.

Lemma T_is_a_group : finite_group T.
Proof. exact: swaps_are_a_group. Qed.

Lemma I_is_invariant l : P I *m T l = T l *m P I.
Proof. by rewrite P_twin /T /family_of 2!mul_twin; apply: same_twin; for_each l. Qed.

(* Both sides of Proposition 2.15 hold for one S, and both fail for the other. *)
Lemma frame_instance :
  (tight T (P (S true)) 1 /\ frame_operator T (S true) = 1%:M) /\
  forall c, ~ tight T (P (S false)) c.
Proof.
have one : frame_operator T (S true) = 1%:M.
  by rewrite frame_operator_twin identity_twin; apply: same_twin; vm_compute.
split=> [|c /coverage_characterization]; first by split=> //; apply/coverage_characterization.
rewrite frame_operator_twin => /matrixP same; move: (same ord0 ord0) (same ord_max ord_max).
by rewrite !mxE !eqxx => <- /eqP; vm_compute.
Qed.

(* The hypotheses of Proposition 2.14, with an average of any map as g. *)
Lemma orbit_instance Phi :
  [/\ tight T (P (S true)) 1, forall l, P I *m T l = T l *m P I & equivariant T (symmetrize T Phi)].
Proof.
split; [by case: frame_instance => -[] | exact: I_is_invariant |].
exact/symmetrize_equivariant/T_is_a_group.
Qed.

(* Turning over all three coins is what the swap does to (Y_I, AX). *)
Lemma example_invariant covering l (U V : 'I_8 -> 'cV[rat]_4) :
  (forall w, T l *m U w = U (if odd l then rev_ord w else w)) ->
  (forall w, T l *m V w = V (if odd l then rev_ord w else w)) ->
  jointly_invariant (prob (example covering)) (T l) U V.
Proof.
move=> moves_U moves_V k; rewrite /law; under [RHS]eq_bigl do rewrite moves_U moves_V.
by case: (odd l); first rewrite (reindex_inj rev_ord_inj).
Qed.

Lemma example_conditions covering : A1_to_A6 (example covering).
Proof.
split=> [| w | w _ | | l]; last 2 first.
- exact: T_is_a_group.
- apply: example_invariant => w; apply/eqP.
    rewrite (Y_I_twin _ _ _ _ w) Y_I_twin apply_twin eq_twin.
    by case: covering l => -[[|[|//]] ?]; for_each w.
  rewrite (AX_twin _ _ _ _ w) AX_twin apply_twin eq_twin.
  by case: covering l => -[[|[|//]] ?]; for_each w.
- by split=> //; rewrite /= sumr_const card_ord; apply/eqP; vm_compute.
- by split; apply/eqP; rewrite /= P_twin apply_twin eq_twin; case: covering; for_each w.
pose t := example_table covering.
pose same v := (fit 2 (X' t v) == fit 2 (X' t w)) && (fit 4 (noise_I' t v) == fit 4 (noise_I' t w)).
have -> : 0 = vec 4 [::] :> 'cV[rat]_4 by apply/matrixP => i j; rewrite !mxE nth_nil.
rewrite /conditional (@regression_twin _ 8 4 (prob' t) (noise_S' t) _ _ _ same) // => [|v].
  by apply/eqP; rewrite eq_twin {}/same {}/t; for_each w.
by rewrite xpair_eqE /= 2!eq_twin.
Qed.

Lemma coins_are_independent (K : eqType) (f g : bool -> K) :
  independent (prob (example true)) (fun w => f (w < 4)%N) (fun w => g (odd w./2)).
Proof.
have law8 (J : eqType) (U : nat -> J) k :
    law (prob (example true)) (fun w => U w) k = sum' 8 (fun w => if U w == k then 8%:R^-1 else 0).
  by rewrite -sum_twin -big_mkcond.
move=> u v; rewrite (law8 _ (fun w => (f (w < 4)%N, g (odd w./2)))).
rewrite (law8 _ (fun w => f (w < 4)%N)) (law8 _ (fun w => g (odd w./2))) /sum' /= !xpair_eqE.
apply/eqP; move: (f true == u) (f false == u) (g true == v) (g false == v).
by do 4!case; vm_compute.
Qed.

(* The hypotheses of Lemma 2.5. *)
Lemma joint_invariance_instance l :
  let m := example true in
  [/\ T l \in unitmx, independent (prob m) (AX m) (noise_I m), invariant_law (prob m) (T l) (AX m),
      invariant_law (prob m) (T l) (noise_I m) & P I *m T l = T l *m P I].
Proof.
split; [by case: T_is_a_group | | | | exact: I_is_invariant].
- exact: (coins_are_independent (fun side => A (vec 2 (coin side))) (vec 4 \o coin)).
- exact: (same_law_map snd (A6 (example_conditions true) l)).
suff /(same_law_map snd) : jointly_invariant (prob (example true)) (T l)
  (noise_I (example true)) (noise_I (example true)) by [].
apply: example_invariant => w; apply/eqP; rewrite /= apply_twin eq_twin.
all: by case: l => -[|[|//]] ?; for_each w.
Qed.

(* The hypotheses of Lemmas 2.7 and 2.8. *)
Lemma regression_instance :
  let m := example true in
  [/\ is_probability (prob m), finite_group T,
      forall l, jointly_invariant (prob m) (T l) (Y_I m) (AX m)
    & version (prob m) (best m) (AX m) (Y_I m)].
Proof. by case: (example_conditions true) => is_p _ _ is_group joint; split. Qed.

(* Condition 2.9 holds, and the problem is no trivial one: the group moves something, S and I are
   proper parts, the targets are noisy, and even Z has a positive full risk. *)
Lemma learning_instance :
  let m := example true in
  [/\ A1_to_A6 m, A7 m 1, group m ord_max != 1%:M, ~~ supervised m ord_max && ~~ input_set m ord_max
    & noise_S m ord0 != 0 /\ Z m ord0 != AX m ord0].
Proof.
split; [exact: example_conditions | by split=> //; case: frame_instance => -[] | | by [] |].
  by apply/eqP => /matrixP/(_ ord0 ord0)/eqP; rewrite !mxE; vm_compute.
split; first by apply/eqP => /matrixP/(_ ord0 ord0)/eqP; rewrite !mxE; vm_compute.
by rewrite Z_twin AX_twin eq_twin; vm_compute.
Qed.

(* A class of equivariant maps that has members, but not Z among them. *)
Lemma subclass_instance :
  let class g := exists a : rat, g = (fun y : 'cV[rat]_4 => a *: y) in
  [/\ forall g, class g -> equivariant T g, exists g, class g
    & forall g, class g -> g (Y_I (example true) ord0) != Z (example true) ord0].
Proof.
split=> [g [a ->] l v | | g [a ->]]; [exact: scalemxAr | by eexists; exists 1 |].
apply/eqP => /matrixP/(_ ord_max ord0)/eqP; rewrite Z_twin Y_I_twin !mxE.
have -> : (Y_I' 2 4 (example_table true) 0)`_3 = 0 by apply/eqP; vm_compute.
by rewrite mulr0; vm_compute.
Qed.

(* Weights of 1/4 on S give c = 1/4. *)
Lemma weighted_instance : A7_W (example true) (2%:R^-1)%:M (4%:R^-1).
Proof.
split=> // v; have [[covers _] _] := frame_instance.
rewrite -[sqnorm v]mul1r -covers mulr_sumr; apply: eq_bigr => l _.
rewrite -mulmxA mul_scalar_mx /sqnorm dotZ dotC dotZ mulrA.
by congr (_ * _); apply/eqP; vm_compute.
Qed.

(* With S = {0} the second orbit is never seen, so (A7) fails, but Equation (2.2) holds with Q = P_I
   and as an equality. The zero map is a delta-minimiser for a delta > 0, and attains the bound. *)
Lemma stability_instance :
  let m := example false in
  [/\ A1_to_A6 m, forall c, ~ A7 m c, lower_frame_bound m 1 I, exists g, delta_minimises m 0 g
    & exists delta g,
        [/\ 0 < delta, delta_minimises m delta g & error_on m I g = 2%:R / 1 * delta]].
Proof.
move=> m; have conditions : A1_to_A6 m := example_conditions false.
have even v : orbit_energy (group m) (P (supervised m)) v = 1 * sqnorm (P I *m v).
  rewrite orbit_energy_form; have -> : frame_operator (group m) (supervised m) = P I.
    by rewrite frame_operator_twin P_twin; apply: same_twin; vm_compute.
  by rewrite mul1r [RHS]dot_transpose P_transpose mulmxA P_idempotent dotC.
have sharp := stability_is_sharp conditions ltr01 even.
split; [exact: conditions | by move=> c [_]; apply: (proj2 frame_instance) | | |].
- by split=> // v; rewrite even.
- by exists (best m); have [] := sharp _ (best_equivariant conditions); rewrite subrr.
have [|near attained] := sharp (fun=> 0); first by move=> l v; rewrite mulmx0.
eexists; exists (fun=> 0); split; [|exact: near | exact: attained].
rewrite -(@pmulr_rgt0 _ (2%:R / 1)) // -attained ltNge; apply/negP; rewrite /error_on.
rewrite (eq_E _ (fun w => congr1 sqnorm (mulmxBr _ _ _))).
move/(E_sqnorm_le0 (probability conditions))/(_ ord0 isT).
by rewrite mulmx0 Z_twin P_twin apply_twin => /matrixP/(_ ord0 ord0)/eqP; rewrite !mxE; vm_compute.
Qed.

Lemma listed n (x : 'cV[rat]_n) : x = vec n (mkseq (fun i => oapp (x^~ ord0) 0 (insub i)) n).
Proof. by apply/matrixP => i j; rewrite mxE nth_mkseq // valK ord1. Qed.

(* Condition 2.18 holds for the nonlinear A and a B that keeps two entries. Phi has no symmetry. *)
Lemma network_instance :
  intertwined T on_images A B /\ ~ equivariant on_images (map_of 2 2 Phi_list).
Proof.
split; last first.
  move/(_ ord_max (vec 2 [::]))/eqP; rewrite apply_twin 2!map_twin apply_twin eq_twin.
  by vm_compute.
split=> [l x | l x |]; last exact: swaps_are_a_group.
all: rewrite (listed x); move: (mkseq _ _) => v.
all: rewrite /A /B /T /on_images /family_of apply_twin 2!map_twin apply_twin.
all: apply/eqP; rewrite eq_twin; apply/eqP; case: l => -[|[|//]] /= _.
all: rewrite /fit /forward_list /apply' /sum' /entry /swap /matrix' /mkseq /=.
all: by rewrite !(mulr_natl _ 0) !(mulr_natl _ 1) !mulr0n !mulr1n !addr0 ?add0r.
Qed.
