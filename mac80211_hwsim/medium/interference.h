/* SPDX-License-Identifier: GPL-2.0-only */
/* The power that signals put at each radio, and its sum where they overlap. */
#ifndef MEDIUM_INTERFERENCE_H
#define MEDIUM_INTERFERENCE_H

#include <stdbool.h>
#include <stdint.h>

struct emission {
	struct emission *older;
	uint64_t start_us;
	uint64_t end_us;
	/* Its receivers have decided, but it may still have disturbed another. */
	bool has_ended;
	/* The lowest SNR at which a radio locks on to it. */
	float detection_snr;
	/* At each radio, over the noise. */
	float snr[];
};

/* Adds one with no power to the list, and frees those that no longer matter. */
struct emission *emissions_add(struct emission **list, uint32_t radios,
			       uint64_t start_us, uint64_t end_us);
void emissions_free(struct emission *list);

/* The most power from all but @wanted at any one time in that span. */
double interference_peak(const struct emission *list,
			 const struct emission *wanted, uint32_t radio,
			 uint64_t from_us, uint64_t until_us);
/* Whether the radio was already receiving another signal when this one began. */
bool interference_holds_receiver(const struct emission *list,
				 const struct emission *wanted, uint32_t radio);

#endif
