; Single inheritance with covariant arrays. The axioms have no patterns. Probant first certifies that
; they are consistent, then proves two consequences, and shows by a model that a third claim is none.
(declare-sort Type 0)
(declare-fun sub (Type Type) Bool)
(declare-fun array-of (Type) Type)
(declare-const Object Type)

(assert (forall ((x Type)) (sub x x)))
(assert (forall ((x Type) (y Type) (z Type)) (=> (and (sub x y) (sub y z)) (sub x z))))
(assert (forall ((x Type) (y Type)) (=> (and (sub x y) (sub y x)) (= x y))))
; The supertypes of a type form a chain, which ends in Object.
(assert (forall ((x Type) (y Type) (z Type)) (=> (and (sub x y) (sub x z)) (or (sub y z) (sub z y)))))
(assert (forall ((x Type)) (sub x Object)))
(assert (forall ((x Type) (y Type)) (=> (sub x y) (sub (array-of x) (array-of y)))))
(check-sat)

(declare-const Cat Type)
(declare-const Dog Type)
(declare-const Animal Type)
(assert (and (sub Cat Animal) (sub Dog Animal) (not (sub Cat Dog)) (not (sub Dog Cat))))

; Nothing is both a cat and a dog.
(push 1)
(assert (exists ((x Type)) (and (sub x Cat) (sub x Dog))))
(check-sat)
(pop 1)

; A matrix of cats is a matrix of objects.
(push 1)
(assert (not (sub (array-of (array-of Cat)) (array-of (array-of Object)))))
(check-sat)
(pop 1)

; An array of animals need not be an array of cats.
(assert (not (sub (array-of Animal) (array-of Cat))))
(check-sat)
(get-model)
