"""What the results must say about laws that give a member a believable but wrong strength."""

from aem._model.model import Model
from aem.materials import TensionStiffening, VonMisesDamage

_CAUTIONS = {
    TensionStiffening: (
        "Tension stiffening gives stiffness and hysteresis, but not strength: it never crushes, and with its bars it "
        "can carry more than they would at a crack."
    ),
    VonMisesDamage: (
        "Concrete under the von Mises damage law loses its shear stiffness wherever it cracks, so a reinforced member "
        "can fail far too early. Take its strength from the law 'concrete'."
    ),
}


def cautions(model: Model) -> tuple[str, ...]:
    """One sentence or two for each such law in a model with bars."""
    used = {type(region.material) for region in model.regions}
    return tuple(text for law, text in _CAUTIONS.items() if law in used and model.bars)
