"""The linear law."""

from aem._base.arrays import Record

from ._law import Law


class Elastic(Law):
    """Linear in tension, compression and shear."""

    @staticmethod
    def update(law: Record, state: Record, spring: Record) -> None:
        spring.stress = law.modulus * spring.strain
        spring.tangent = law.modulus
