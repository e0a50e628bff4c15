"""What the results must say about choices that give a member a believable but wrong strength."""

from aem._model.model import Model
from aem.materials import Concrete, TensionStiffening, VonMisesDamage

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
_IRREGULAR = (
    "Irregular blocks show where cracks run, but overestimate members that fail in shear: by about a tenth in the "
    "strength of beams without stirrups, and in the drift of old columns. Check the result on square blocks."
)


def cautions(model: Model) -> tuple[str, ...]:
    """One sentence or two for each such choice in a model with bars."""
    used = {type(region.material) for region in model.regions}
    texts = [text for law, text in _CAUTIONS.items() if law in used]
    texts += [_IRREGULAR] * (model.blocks == "irregular" and Concrete in used)
    return tuple(texts) if model.bars else ()
