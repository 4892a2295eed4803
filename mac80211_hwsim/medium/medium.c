// SPDX-License-Identifier: GPL-2.0-only
/*
 * Slots are not events. A contending radio knows when its backoff will end if
 * the air stays quiet, and each signal that it hears moves that time back.
 */
#include "medium/medium.h"

#include <assert.h>
#include <stdlib.h>
#include <sys/param.h>

#include "util/memory.h"

/* Apart from the small stream numbers that other users of the seed take. */
#define BACKOFF_STREAM 0x6d656400
#define LOSS_STREAM 0x6d656401

/* How far the frame at the head of a radio's queue has come. */
enum state {
	STATE_IDLE,
	STATE_BACKOFF,
	STATE_FRAME,
	STATE_SIFS,
	STATE_ACK,
	STATE_ACK_TIMEOUT,
};

struct radio {
	enum state state;
	uint64_t state_end_us;
	/* When the backoff may run on, as far as the radio has heard. */
	uint64_t clear_us;

	struct medium_frame *queue;
	uint32_t head;
	uint32_t queued;

	/* Of the frame at the head. */
	uint32_t tries;
	uint32_t window;
	uint32_t frame_us;
	uint32_t ack_wait_us; /* 0 for a broadcast */
	uint64_t try_end_us;
	bool received;
	bool delivered;
	struct channel_signal signal; /* the frame, then its acknowledgement */
};

struct medium {
	struct medium_config config;
	struct phy_timing timing;
	const struct medium_ops *ops;
	void *context;
	struct channel channel;
	struct prng prng;
	uint64_t now_us;
	struct radio *radios;
	/* Those with a frame: usually so few that a heap would not pay. */
	struct radio **active;
	uint32_t active_count;
};

static const struct medium_frame *radio_frame(const struct radio *radio)
{
	return &radio->queue[radio->head];
}

static void radio_enter(struct radio *radio, enum state state, uint64_t end_us)
{
	radio->state = state;
	radio->state_end_us = end_us;
}

/* Freezes the backoff, keeping the slots that it has not counted in full. */
static void radio_defer(const struct medium *medium, struct radio *radio,
			uint64_t until_us)
{
	uint32_t slot_us = medium->timing.slot_us;

	if (until_us <= radio->clear_us)
		return;
	if (radio->state == STATE_BACKOFF) {
		uint64_t left_us = radio->state_end_us -
				   MAX(radio->clear_us, medium->now_us);

		radio->state_end_us = until_us + roundup(left_us, slot_us);
	}
	radio->clear_us = until_us;
}

/* Sensing takes a slot, which is why neighbours can collide at all. */
static bool radio_is_committed(const struct medium *medium,
			       const struct radio *radio)
{
	return radio->state == STATE_BACKOFF &&
	       radio->state_end_us < medium->now_us + medium->timing.slot_us;
}

static void signal_begin(struct medium *medium, struct radio *owner,
			 bool is_ack)
{
	const struct medium_frame *frame = radio_frame(owner);
	uint32_t sender = is_ack ? frame->receiver : frame->sender;
	struct channel_signal *signal = &owner->signal;
	struct medium_transmission transmission = {
		.frame = frame,
		.start_us = medium->now_us,
		.airtime_us = owner->state_end_us - medium->now_us,
		.attempt = owner->tries,
		.is_ack = is_ack,
	};
	uint64_t clear_us = owner->state_end_us + medium->timing.difs_us;

	signal->start_us = medium->now_us;
	signal->end_us = owner->state_end_us;
	signal->receiver = is_ack ? frame->sender : frame->receiver;
	channel_begin(&medium->channel, signal, sender);
	radio_defer(medium, &medium->radios[sender], clear_us);
	for (uint32_t i = 0; i < signal->listener_count; i++) {
		struct radio *radio =
			&medium->radios[signal->listeners[i].radio];

		if (radio_is_committed(medium, radio))
			radio->clear_us = MAX(radio->clear_us, clear_us);
		else
			radio_defer(medium, radio, clear_us);
	}
	if (medium->ops->transmit)
		medium->ops->transmit(medium->context, &transmission);
}

/*
 * Those who decoded the signal keep quiet for as long as it asks (the NAV).
 * Those who could not leave room for an acknowledgement anyway (EIFS).
 */
static void signal_end(struct medium *medium, struct channel_signal *signal,
		       uint32_t reserved_us)
{
	channel_end(&medium->channel, signal);
	for (uint32_t i = 0; i < signal->listener_count; i++) {
		const struct channel_listener *listener = &signal->listeners[i];
		uint32_t quiet_us = listener->decodes ?
					    reserved_us +
						    medium->timing.difs_us :
					    medium->timing.eifs_us;

		if (!channel_sent_since(&medium->channel, listener->radio,
					signal->start_us))
			radio_defer(medium, &medium->radios[listener->radio],
				    medium->now_us + quiet_us);
	}
}

static void try_contend(struct medium *medium, struct radio *radio)
{
	uint64_t slots = prng_below(&medium->prng, radio->window);

	radio->clear_us = MAX(radio->clear_us,
			      medium->now_us + medium->timing.difs_us);
	radio_enter(radio, STATE_BACKOFF,
		    radio->clear_us + slots * medium->timing.slot_us);
}

static void frame_begin(struct medium *medium, struct radio *radio)
{
	const struct medium_frame *frame = radio_frame(radio);
	uint32_t ack_us = phy_airtime_us(PHY_ACK_BYTES,
					 phy_ack_rate_kbps(frame->rate_kbps));

	radio->tries = 0;
	radio->window = medium->timing.min_window;
	radio->frame_us = phy_airtime_us(frame->bytes, frame->rate_kbps);
	radio->ack_wait_us = frame->receiver == MEDIUM_BROADCAST ?
				     0 :
				     medium->timing.sifs_us + ack_us;
	radio->received = false;
	radio->delivered = false;
	try_contend(medium, radio);
}

static void radio_deactivate(struct medium *medium, struct radio *radio)
{
	uint32_t i = 0;

	while (medium->active[i] != radio)
		i++;
	medium->active[i] = medium->active[--medium->active_count];
	radio->state = STATE_IDLE;
}

static void frame_finish(struct medium *medium, struct radio *radio,
			 bool acknowledged)
{
	struct medium_frame frame = *radio_frame(radio);
	struct medium_status status = { acknowledged, radio->tries };

	radio->head = (radio->head + 1) % medium->config.queue_frames;
	if (--radio->queued)
		frame_begin(medium, radio);
	else
		radio_deactivate(medium, radio);
	medium->ops->finish(medium->context, &frame, status);
}

static void try_begin(struct medium *medium, struct radio *radio)
{
	radio->tries++;
	radio_enter(radio, STATE_FRAME, medium->now_us + radio->frame_us);
	radio->try_end_us = radio->state_end_us + radio->ack_wait_us;
	signal_begin(medium, radio, false);
}

/*
 * The receiver gets the frame only now, after the acknowledgement. It could
 * not have sent anything sooner, and the caller wakes once instead of twice.
 */
static void try_end(struct medium *medium, struct radio *radio,
		    bool acknowledged)
{
	const struct medium_frame *frame = radio_frame(radio);

	if (radio->received && !radio->delivered) {
		radio->delivered = true;
		medium->ops->deliver(medium->context, frame, frame->receiver);
	}
	if (acknowledged || radio->tries >= medium->config.tries) {
		frame_finish(medium, radio, acknowledged);
		return;
	}
	radio->window = MIN(2 * radio->window, medium->timing.max_window);
	try_contend(medium, radio);
}

static void broadcast_end(struct medium *medium, struct radio *radio)
{
	const struct channel_signal *signal = &radio->signal;

	for (uint32_t i = 0; i < signal->listener_count; i++)
		if (signal->listeners[i].decodes)
			medium->ops->deliver(medium->context,
					     radio_frame(radio),
					     signal->listeners[i].radio);
	frame_finish(medium, radio, false);
}

static void unicast_end(struct medium *medium, struct radio *radio)
{
	radio->received = channel_decoded(&radio->signal,
					  radio_frame(radio)->receiver);
	if (radio->received)
		radio_enter(radio, STATE_SIFS,
			    medium->now_us + medium->timing.sifs_us);
	else
		radio_enter(radio, STATE_ACK_TIMEOUT, radio->try_end_us);
}

static void radio_end_state(struct medium *medium, struct radio *radio)
{
	const struct medium_frame *frame = radio_frame(radio);

	switch (radio->state) {
	case STATE_IDLE:
		break;
	case STATE_BACKOFF:
		try_begin(medium, radio);
		break;
	case STATE_FRAME:
		signal_end(medium, &radio->signal, radio->ack_wait_us);
		if (frame->receiver == MEDIUM_BROADCAST)
			broadcast_end(medium, radio);
		else
			unicast_end(medium, radio);
		break;
	case STATE_SIFS:
		radio_enter(radio, STATE_ACK, radio->try_end_us);
		signal_begin(medium, radio, true);
		break;
	case STATE_ACK:
		signal_end(medium, &radio->signal, 0);
		try_end(medium, radio,
			channel_decoded(&radio->signal, frame->sender));
		break;
	case STATE_ACK_TIMEOUT:
		try_end(medium, radio, false);
		break;
	}
}

/* Within one microsecond, signals end before others begin. */
static uint64_t radio_order(const struct radio *radio)
{
	bool begins = radio->state == STATE_BACKOFF ||
		      radio->state == STATE_SIFS;

	return 2 * radio->state_end_us + begins;
}

void medium_advance(struct medium *medium, uint64_t now_us)
{
	while (medium->active_count) {
		struct radio *first = medium->active[0];

		for (uint32_t i = 1; i < medium->active_count; i++)
			if (radio_order(medium->active[i]) < radio_order(first))
				first = medium->active[i];
		if (first->state_end_us > now_us)
			break;
		medium->now_us = first->state_end_us;
		radio_end_state(medium, first);
	}
	medium->now_us = MAX(medium->now_us, now_us);
}

uint64_t medium_now_us(const struct medium *medium)
{
	return medium->now_us;
}

uint64_t medium_next_us(const struct medium *medium)
{
	uint64_t next_us = MEDIUM_NEVER;

	for (uint32_t i = 0; i < medium->active_count; i++) {
		const struct radio *radio = medium->active[i];
		uint64_t end_us = radio->try_end_us;

		/* A backoff can only come to end later than it now would. */
		if (radio->state == STATE_BACKOFF)
			end_us = radio->state_end_us + radio->frame_us +
				 radio->ack_wait_us;
		next_us = MIN(next_us, end_us);
	}
	return next_us;
}

uint64_t medium_collisions(const struct medium *medium)
{
	return medium->channel.collision_count;
}

bool medium_send(struct medium *medium, const struct medium_frame *frame)
{
	uint32_t capacity = medium->config.queue_frames;
	struct radio *radio;

	assert(frame->sender < medium->config.radios && frame->rate_kbps);
	radio = &medium->radios[frame->sender];
	if (radio->queued == capacity)
		return false;
	radio->queue[(radio->head + radio->queued++) % capacity] = *frame;
	if (radio->state == STATE_IDLE) {
		medium->active[medium->active_count++] = radio;
		frame_begin(medium, radio);
	}
	return true;
}

struct medium *medium_new(const struct medium_config *config,
			  const struct medium_ops *ops, void *context)
{
	struct medium *medium = xmalloc(sizeof(*medium));
	uint32_t count = config->radios;

	*medium = (struct medium){
		.config = *config,
		.timing = phy_timing_of(config->phy),
		.ops = ops,
		.context = context,
		.radios = xcalloc(count, sizeof(*medium->radios)),
		.active = xcalloc(count, sizeof(struct radio *)),
		.channel = { .radios = count,
			     .antennas = xcalloc(
				     count, sizeof(struct channel_antenna)),
			     .collisions = config->collisions,
			     .link = ops->link,
			     .context = context },
	};
	prng_seed(&medium->prng, config->seed, BACKOFF_STREAM);
	prng_seed(&medium->channel.prng, config->seed, LOSS_STREAM);
	for (uint32_t i = 0; i < count; i++) {
		struct radio *radio = &medium->radios[i];

		radio->queue = xcalloc(config->queue_frames,
				       sizeof(*radio->queue));
		radio->signal.listeners =
			xcalloc(count, sizeof(*radio->signal.listeners));
	}
	return medium;
}

static void radio_release(const struct medium *medium, struct radio *radio)
{
	for (; radio->queued && medium->ops->discard; radio->queued--) {
		medium->ops->discard(medium->context, radio_frame(radio));
		radio->head = (radio->head + 1) % medium->config.queue_frames;
	}
	free(radio->queue);
	free(radio->signal.listeners);
}

void medium_free(struct medium *medium)
{
	if (!medium)
		return;
	for (uint32_t i = 0; i < medium->config.radios; i++)
		radio_release(medium, &medium->radios[i]);
	free(medium->channel.antennas);
	free(medium->active);
	free(medium->radios);
	free(medium);
}
