// SPDX-License-Identifier: GPL-2.0-only
/* Sends long broadcasts at random times, to ask for an event's share of the air. */
#include "net/radio/interferers.h"

#include <math.h>
#include <sys/param.h>

#include "util/memory.h"
#include "util/streams.h"

#define FRAME_BYTES 1500

struct interferer {
	struct medium_frame frame;
	double mean_gap_us;
	/* When its next frame was made, which may be long ago. */
	double made_us;
	uint64_t stop_us;
	/* MEDIUM_NEVER while the medium has its frame, and after its last. */
	uint64_t due_us;
};

static void schedule(struct interferers *interferers,
		     struct interferer *interferer, uint64_t now_us)
{
	interferer->made_us -= interferer->mean_gap_us *
			       log(1 - prng_uniform(&interferers->prng));
	interferer->due_us = MAX((uint64_t)interferer->made_us, now_us);
	if (interferer->due_us >= interferer->stop_us)
		interferer->due_us = MEDIUM_NEVER;
}

void interferers_init(struct interferers *interferers,
		      const struct radio_links *links)
{
	const struct scenario *scenario = links->network->scenario;
	const struct scenario_radio *radio = &scenario->radio;

	interferers->links = links;
	interferers->count = links->count - links->own_count;
	interferers->each = xcalloc(interferers->count,
				    sizeof(*interferers->each));
	prng_seed(&interferers->prng, scenario->seed, INTERFERER_STREAM);
	for (uint32_t i = 0; i < interferers->count; i++) {
		const struct station *station =
			&links->stations[links->own_count + i];
		const struct event *event = station->interference;
		struct phy_rate rate = radio_base_rate(radio, station->channel);
		struct phy_timing timing =
			phy_timing_of(radio_phy_kind(radio, station->channel));

		interferers->each[i] = (struct interferer){
			.frame = { .sender = links->own_count + i,
				   .receiver = MEDIUM_BROADCAST,
				   .bytes = FRAME_BYTES,
				   .chain = { { .rate = rate, .tries = 1 } } },
			.mean_gap_us = phy_airtime_us(&timing, rate,
						      FRAME_BYTES) /
				       event->share * radio->interferer_count,
			.made_us = event->start_s * 1e6,
			.stop_us = loop_ns(event->stop_s) / 1000,
		};
		schedule(interferers, &interferers->each[i], 0);
	}
}

void interferers_free(struct interferers *interferers)
{
	free(interferers->each);
}

uint64_t interferers_next_us(const struct interferers *interferers)
{
	uint64_t next_us = MEDIUM_NEVER;

	for (uint32_t i = 0; i < interferers->count; i++)
		next_us = MIN(next_us, interferers->each[i].due_us);
	return next_us;
}

void interferers_send(struct interferers *interferers, struct medium *medium)
{
	for (uint32_t i = 0; i < interferers->count; i++) {
		struct interferer *interferer = &interferers->each[i];

		if (interferer->due_us > medium_now_us(medium))
			continue;
		interferer->due_us = MEDIUM_NEVER;
		interferer->frame.tries = 0;
		medium_send(medium, &interferer->frame);
	}
}

void interferers_finish(struct interferers *interferers, uint32_t radio,
			uint64_t now_us)
{
	schedule(interferers,
		 &interferers->each[radio - interferers->links->own_count],
		 now_us);
}
