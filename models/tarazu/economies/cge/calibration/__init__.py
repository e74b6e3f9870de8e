"""From the SAM to the Params: what each cell means, the base year's flows, and the shares that follow from them."""
