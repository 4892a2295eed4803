// SPDX-License-Identifier: GPL-2.0-only
/* Keeps a protocol's candidates in step with the distance-vector table. */
#include "protocols/research/common/hop_count/estimate.h"

struct candidate *candidates_find(struct candidates *candidates,
				  const struct neighbour *neighbour)
{
	for (size_t i = 0; i < candidates->count; i++)
		if (candidates->of[i].neighbour == neighbour)
			return &candidates->of[i];
	return NULL;
}

void candidates_refresh(struct candidates *candidates,
			const struct estimate *estimate, double value)
{
	struct candidate *of = candidates->of;

	for (size_t i = candidates->count; i--;)
		if (!estimate || !dv_find(&estimate->dv, of[i].neighbour))
			of[i] = of[--candidates->count];
	for (size_t i = 0; estimate && i < estimate->dv.count; i++) {
		struct neighbour *neighbour = estimate->dv.updates[i].neighbour;

		if (!candidates_find(candidates, neighbour))
			of[candidates->count++] =
				(struct candidate){ neighbour, .value = value };
	}
}
