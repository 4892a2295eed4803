// SPDX-License-Identifier: GPL-2.0-only
/* Sums the signals that overlap at a radio. */
#include "medium/interference.h"

#include <stdlib.h>
#include <sys/param.h>

#include "util/memory.h"

/* Within its preamble, a radio still picks the stronger of two signals. */
#define LOCK_US 16

struct emission *emissions_add(struct emission **list, uint32_t radios,
			       uint64_t start_us, uint64_t end_us)
{
	uint64_t oldest_us = start_us;
	struct emission *emission;

	for (emission = *list; emission; emission = emission->older)
		if (!emission->has_ended)
			oldest_us = emission->start_us;
	for (struct emission **place = list; (emission = *place);) {
		if (emission->has_ended && emission->end_us <= oldest_us) {
			*place = emission->older;
			free(emission);
		} else {
			place = &emission->older;
		}
	}
	emission = xcalloc(1, sizeof(*emission) + radios * sizeof(float));
	emission->older = *list;
	emission->start_us = start_us;
	emission->end_us = end_us;
	*list = emission;
	return emission;
}

void emissions_free(struct emission *list)
{
	while (list) {
		struct emission *older = list->older;

		free(list);
		list = older;
	}
}

static double interference_at(const struct emission *list,
			      const struct emission *wanted, uint32_t radio,
			      uint64_t time_us)
{
	double sum = 0;

	for (; list; list = list->older)
		if (list != wanted && list->start_us <= time_us &&
		    time_us < list->end_us)
			sum += list->snr[radio];
	return sum;
}

/* The sum rises only when a signal starts. */
double interference_peak(const struct emission *list,
			 const struct emission *wanted, uint32_t radio,
			 uint64_t from_us, uint64_t until_us)
{
	double peak = interference_at(list, wanted, radio, from_us);

	for (const struct emission *other = list;
	     other && other->start_us > from_us; other = other->older) {
		double sum = other->start_us < until_us ?
				     interference_at(list, wanted, radio,
						     other->start_us) :
				     0;

		peak = MAX(peak, sum);
	}
	return peak;
}

bool interference_holds_receiver(const struct emission *list,
				 const struct emission *wanted, uint32_t radio)
{
	for (; list; list = list->older)
		if (list->start_us + LOCK_US <= wanted->start_us &&
		    list->end_us > wanted->start_us &&
		    list->snr[radio] >= list->detection_snr)
			return true;
	return false;
}
