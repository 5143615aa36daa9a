"""Whether chance plays a part in a mixed fishery's recruitment."""

from simengine.mixed.spec import Fishery, Population
from simengine.schema import Document


def without_noise(fishery: Fishery) -> list[Population]:
    """The populations whose recruitment is the same in every replicate."""

    def has_noise(stock: Population) -> bool:
        rule = stock.stock_recruitment
        return bool(stock.recruitment_sd or (rule and (rule.residual_noise or rule.rule == "resampled")))

    return [stock for stock in fishery.populations if stock.simulated and not has_noise(stock)]


def has_any_noise(document: Document) -> bool:
    if not isinstance(document, Fishery):
        return False
    return len(without_noise(document)) < sum(each.simulated for each in document.populations)
