// SPDX-License-Identifier: GPL-2.0-only
/* Binary exponential backoff, under the DCF or EDCA. */
#include "medium/access.h"

#include <sys/param.h>

/* The standard's defaults. The windows are the PHY's least, divided by these. */
static const struct {
	uint32_t aifs_slots, min_divisor, max_divisor;
} edca[MEDIUM_CATEGORIES] = {
	[MEDIUM_BACKGROUND] = { 7, 1, 0 },
	[MEDIUM_BEST_EFFORT] = { 3, 1, 0 },
	[MEDIUM_VIDEO] = { 2, 2, 1 },
	[MEDIUM_VOICE] = { 2, 4, 2 },
};

void access_init(struct access *access, const struct phy_timing *timing,
		 enum medium_category category, bool has_edca)
{
	*access = (struct access){ .slot_us = timing->slot_us,
				   .aifs_us = timing->difs_us,
				   .min_window = timing->min_window,
				   .max_window = timing->max_window };
	if (!has_edca)
		return;
	access->aifs_us = timing->sifs_us +
			  edca[category].aifs_slots * timing->slot_us;
	access->min_window /= edca[category].min_divisor;
	if (edca[category].max_divisor)
		access->max_window = timing->min_window /
				     edca[category].max_divisor;
}

void access_start_backoff(struct access *access, uint64_t now_us, bool is_retry,
			  struct prng *prng)
{
	uint64_t slots;

	access->window = is_retry ?
				 MIN(2 * access->window, access->max_window) :
				 access->min_window;
	slots = prng_below(prng, access->window);
	access->clear_us = MAX(access->clear_us, now_us + access->aifs_us);
	access->backoff_end_us = access->clear_us + slots * access->slot_us;
}

/* Freezes the backoff, keeping the slots that it has not counted in full. */
void access_defer(struct access *access, uint64_t now_us, uint64_t until_us)
{
	uint64_t clear_us = until_us + access->aifs_us;

	if (clear_us <= access->clear_us)
		return;
	if (access->backoff_end_us) {
		uint64_t from_us = MAX(access->clear_us, now_us);
		uint64_t left_us = MAX(access->backoff_end_us, from_us) -
				   from_us;

		access->backoff_end_us = clear_us +
					 roundup(left_us, access->slot_us);
	}
	access->clear_us = clear_us;
}

/* A backoff that ends within the slot goes on, which is why neighbours collide. */
void access_sense(struct access *access, uint64_t now_us, uint64_t until_us)
{
	if (access->backoff_end_us &&
	    access->backoff_end_us < now_us + access->slot_us)
		access->clear_us = MAX(access->clear_us,
				       until_us + access->aifs_us);
	else
		access_defer(access, now_us, until_us);
}
