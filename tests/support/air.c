// SPDX-License-Identifier: GPL-2.0-only
/* Feeds the medium with frames, and counts its callbacks. */
#include "support/air.h"

#include "phy/error_rate.h"
#include "util/memory.h"

static struct medium_link on_link(void *context, uint64_t now_us, uint32_t from,
				  uint32_t to)
{
	return ((struct air *)context)->links[from][to];
}

static bool send_like(struct air *air, struct medium_frame model)
{
	struct medium_frame *frame = xmalloc(sizeof(*frame));

	*frame = model;
	frame->tries = frame->times_sent = frame->is_delivered = 0;
	frame->sequence = air->sequences[frame->sender]++;
	if (medium_send(air->medium, frame))
		return true;
	free(frame);
	return false;
}

bool air_send(struct air *air, uint32_t sender, uint32_t receiver)
{
	air->model.sender = sender;
	air->model.receiver = receiver;
	return send_like(air, air->model);
}

static void observe(struct air *air, uint32_t radio)
{
	air->history = air->history * 1000003 +
		       medium_now_us(air->medium) * AIR_RADIOS + radio;
}

static void on_deliver(void *context, const struct medium_frame *frame,
		       uint32_t radio, struct phy_rate rate)
{
	struct air *air = context;

	observe(air, radio);
	air->received[radio]++;
	air->received_from[frame->sender]++;
	air->delivered++;
	if (radio < air->relay_to)
		air_send(air, radio, radio + 1);
}

static void on_report(void *context, const struct medium_report *report)
{
	((struct air *)context)->report = *report;
}

static void on_finish(void *context, struct medium_frame *frame,
		      enum medium_fate fate)
{
	struct air *air = context;

	if (fate == MEDIUM_FLUSHED) {
		air->discarded++;
	} else {
		observe(air, frame->sender);
		air->finished++;
		air->acknowledged += fate == MEDIUM_ACKNOWLEDGED;
		air->tries += frame->tries;
		if (air->saturated && (!air->relay_to || frame->sender == 0))
			send_like(air, *frame);
	}
	free(frame);
}

static void on_transmit(void *context, const struct medium_transmission *sent)
{
	struct air *air = context;

	air->acks_on_air += sent->step == MEDIUM_ACK;
	if (sent->step != MEDIUM_DATA)
		return;
	air->frames_on_air++;
	air->starts_us[sent->sender] = sent->start_us;
}

void air_lay_out(struct air *air, int radios, int reach)
{
	*air = (struct air){
		.config = { .radios = radios,
			    .tries = 7,
			    .queue_frames = AIR_QUEUE_FRAMES,
			    .seed = 1 },
		.kind = PHY_KIND_DSSS,
		.model = { .bytes = AIR_BYTES,
			   .chain = { { phy_legacy_rate(2000), UINT8_MAX,
					false } } },
	};
	for (int from = 0; from < radios; from++)
		for (int to = 0; to < radios; to++)
			if (abs(from - to) <= reach)
				air->links[from][to] = (struct medium_link){
					.delivery = 1, .sensed = true
				};
}

void air_lay_out_ht(struct air *air, int radios, int reach, double snr_db,
		    unsigned int mcs)
{
	air_lay_out(air, radios, reach);
	air->kind = PHY_KIND_OFDM;
	air->config.reception = MEDIUM_SINR;
	air->config.has_edca = true;
	air->config.queue_frames = 128;
	air->model.bytes = 1500;
	air->model.may_aggregate = true;
	air->model.chain[0].rate = phy_ht_rate(mcs, false, false);
	for (int from = 0; from < radios; from++)
		for (int to = 0; to < radios; to++)
			if (air->links[from][to].sensed)
				air->links[from][to].snr = phy_from_db(snr_db);
}

void air_start(struct air *air, bool saturated)
{
	static const struct medium_ops ops = { on_link, on_deliver, on_report,
					       on_finish, on_transmit };
	enum phy_kind kinds[AIR_RADIOS];
	struct medium_config config = air->config;

	for (int i = 0; i < AIR_RADIOS; i++)
		kinds[i] = air->kind;
	config.kinds = kinds;
	air->saturated = saturated;
	air->medium = medium_new(&config, &ops, air);
}

void air_drain(struct air *air)
{
	while (medium_next_us(air->medium) != MEDIUM_NEVER)
		medium_advance(air->medium, medium_next_us(air->medium));
}

double air_run(struct air *air, unsigned int seconds)
{
	medium_advance(air->medium, seconds * SECOND_US);
	medium_free(air->medium);
	return (double)air->delivered / seconds;
}
