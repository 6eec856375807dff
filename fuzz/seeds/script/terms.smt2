(set-logic NRA) (declare-const x Real) (declare-const y Real)
(assert (let ((s (+ x y)) (t (- x))) (=> (<= 0 s (to_real 2)) (exists ((z Real) (b Bool)) (iff b (= (/ x z) (as t Real)))))))
(assert (forall ((x Real)) (implies (> x y) (or (>= (* x x) 0) false))))
(check-sat) (get-model)
