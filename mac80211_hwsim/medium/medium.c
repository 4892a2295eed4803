// SPDX-License-Identifier: GPL-2.0-only
/* Plays each queue's frame exchanges, in order of time. */
#include "medium/medium.h"

#include <assert.h>
#include <stdlib.h>
#include <sys/param.h>

#include "medium/access.h"
#include "util/memory.h"
#include "util/streams.h"

enum state {
	STATE_IDLE,
	STATE_BACKOFF,
	STATE_SIGNAL,
	STATE_SIFS,
	/* The answer to an RTS or to data will not come. */
	STATE_TIMEOUT,
};

/* One access category of one radio, and how far its exchange has come. */
struct sender {
	struct radio *radio;
	enum medium_category category;
	struct frame_queue queue;
	struct access access;
	enum state state;
	/* Of any state but the backoff. */
	uint64_t state_end_us;

	/* These are valid from the first try until the chain ends. */
	struct aggregate aggregate;
	struct medium_report report;
	uint32_t link;
	bool is_flushed;

	/* These are of the present try. */
	enum medium_step step;
	uint64_t answer_end_us;
	uint64_t arrived;
	struct channel_signal signal;
};

struct radio {
	struct phy_timing timing;
	uint32_t queued;
	uint64_t nav_us;
	struct sender *senders;
};

struct medium {
	struct medium_config config;
	uint32_t categories;
	const struct medium_ops *ops;
	void *context;
	struct channel channel;
	struct prng prng;
	uint64_t now_us;
	struct radio *radios;
	/* Those with a frame: usually so few that a heap would not pay. */
	struct sender **active;
	uint32_t active_count;
};

#define radio_for_each_sender(sender, medium, radio) \
	for ((sender) = (radio)->senders;            \
	     (sender) < (radio)->senders + (medium)->categories; (sender)++)

static struct medium_frame *sender_frame(const struct sender *sender)
{
	return sender->aggregate.count ? sender->aggregate.frames[0] :
					 sender->queue.first;
}

static const struct medium_rate *sender_rate(const struct sender *sender)
{
	return &sender_frame(sender)->chain[sender->link];
}

static bool sender_is_broadcasting(const struct sender *sender)
{
	return sender_frame(sender)->receiver == MEDIUM_BROADCAST;
}

static enum medium_step first_step(const struct sender *sender)
{
	return sender_rate(sender)->with_rts &&
			       !sender_is_broadcasting(sender) ?
		       MEDIUM_RTS :
		       MEDIUM_DATA;
}

static struct phy_rate step_rate(const struct sender *sender,
				 enum medium_step step)
{
	struct phy_rate rate = sender_rate(sender)->rate;

	return step == MEDIUM_DATA ? rate : phy_control_rate(rate);
}

/* Before the aggregate is made, this gives the least that it can be. */
static uint32_t step_bytes(const struct sender *sender, enum medium_step step)
{
	bool is_aggregate = sender->aggregate.count > 1;

	if (step == MEDIUM_DATA)
		return is_aggregate ? sender->aggregate.bytes :
				      sender_frame(sender)->bytes;
	if (step == MEDIUM_ACK)
		return is_aggregate ? PHY_BLOCK_ACK_BYTES : PHY_ACK_BYTES;
	return step == MEDIUM_RTS ? PHY_RTS_BYTES : PHY_CTS_BYTES;
}

static uint32_t step_us(const struct sender *sender, enum medium_step step)
{
	return phy_airtime_us(&sender->radio->timing, step_rate(sender, step),
			      step_bytes(sender, step));
}

/* From the end of an RTS or of data to the end of its answer. */
static uint32_t answer_us(const struct sender *sender, enum medium_step step)
{
	if (sender_is_broadcasting(sender))
		return 0;
	return sender->radio->timing.sifs_us + step_us(sender, step + 1);
}

/*
 * The NAV that the present step sets. That of an RTS lapses if no data follows,
 * and the data sets it again, so here it lasts only until the data is due.
 */
static uint32_t reserved_us(const struct sender *sender)
{
	const struct phy_timing *timing = &sender->radio->timing;

	switch (sender->step) {
	case MEDIUM_RTS:
		return answer_us(sender, MEDIUM_RTS) + timing->difs_us;
	case MEDIUM_CTS:
		return timing->sifs_us + step_us(sender, MEDIUM_DATA) +
		       answer_us(sender, MEDIUM_DATA);
	case MEDIUM_DATA:
		return answer_us(sender, MEDIUM_DATA);
	default:
		return 0;
	}
}

static void sender_enter(struct sender *sender, enum state state,
			 uint64_t end_us)
{
	sender->state = state;
	sender->state_end_us = end_us;
}

static void radio_defer(struct medium *medium, struct radio *radio,
			uint64_t until_us)
{
	struct sender *sender;

	radio_for_each_sender(sender, medium, radio)
		access_defer(&sender->access, medium->now_us, until_us);
}

static void signal_describe(const struct medium *medium, struct sender *sender)
{
	const struct medium_frame *frame = sender_frame(sender);
	const struct aggregate *aggregate = &sender->aggregate;
	struct channel_signal *signal = &sender->signal;
	bool is_answer = sender->step % 2;

	signal->start_us = medium->now_us;
	signal->end_us = medium->now_us + step_us(sender, sender->step);
	signal->sender = is_answer ? frame->receiver : frame->sender;
	signal->receiver = is_answer ? frame->sender : frame->receiver;
	signal->rate = step_rate(sender, sender->step);
	signal->frame_count = 1;
	signal->frame_bytes[0] = step_bytes(sender, sender->step);
	if (sender->step != MEDIUM_DATA)
		return;
	signal->frame_count = aggregate->count;
	for (uint32_t i = 0; i < aggregate->count; i++) {
		signal->frame_bytes[i] = aggregate->frames[i]->bytes;
		aggregate->frames[i]->times_sent++;
	}
}

static void signal_begin(struct medium *medium, struct sender *sender,
			 enum medium_step step)
{
	struct channel_signal *signal = &sender->signal;
	uint32_t airtime_us;
	struct sender *other;

	sender->step = step;
	signal_describe(medium, sender);
	airtime_us = signal->end_us - signal->start_us;
	sender_enter(sender, STATE_SIGNAL, signal->end_us);
	if (step % 2 == 0) {
		sender->answer_end_us = signal->end_us +
					answer_us(sender, step);
		sender->report.sending_us += airtime_us;
	}
	channel_begin(&medium->channel, signal);
	radio_defer(medium, &medium->radios[signal->sender],
		    sender->answer_end_us);
	for (uint32_t i = 0; i < signal->listener_count; i++)
		radio_for_each_sender(
			other, medium,
			&medium->radios[signal->listeners[i].radio])
			access_sense(&other->access, medium->now_us,
				     signal->end_us);
	if (medium->ops->transmit)
		medium->ops->transmit(medium->context,
				      &(struct medium_transmission){
					      &sender->aggregate, step,
					      signal->sender, signal->rate,
					      signal->start_us, airtime_us });
}

/*
 * Those who decoded the signal keep quiet for as long as it asks (the NAV).
 * Those who could not leave room for an acknowledgement anyway (EIFS).
 */
static void signal_end(struct medium *medium, struct sender *sender)
{
	const struct phy_timing *timing = &sender->radio->timing;
	uint64_t nav_us = medium->now_us + reserved_us(sender);
	uint64_t eifs_us = medium->now_us + timing->eifs_us - timing->difs_us;
	struct channel_signal *signal = &sender->signal;

	channel_end(&medium->channel, signal);
	for (uint32_t i = 0; i < signal->listener_count; i++) {
		const struct channel_listener *listener = &signal->listeners[i];
		struct radio *radio = &medium->radios[listener->radio];

		if (channel_sent_since(&medium->channel, listener->radio,
				       signal->start_us))
			continue;
		radio_defer(medium, radio,
			    listener->decodes ? nav_us : eifs_us);
		if (listener->decodes && listener->radio != signal->receiver)
			radio->nav_us = MAX(radio->nav_us, nav_us);
	}
}

static void sender_contend(struct medium *medium, struct sender *sender,
			   bool is_retry)
{
	sender->state = STATE_BACKOFF;
	access_start_backoff(&sender->access, medium->now_us, is_retry,
			     &medium->prng);
}

static void sender_deactivate(struct medium *medium, struct sender *sender)
{
	uint32_t i = 0;

	while (medium->active[i] != sender)
		i++;
	medium->active[i] = medium->active[--medium->active_count];
	sender->state = STATE_IDLE;
	sender->access.backoff_end_us = 0;
}

/*
 * Frames that a block ack left out go back to the head of the queue, for a
 * later aggregate. If the chain has run out, all of them fail together.
 */
static void chain_end(struct medium *medium, struct sender *sender,
		      uint64_t acknowledged)
{
	enum medium_fate failure = sender->is_flushed ? MEDIUM_FLUSHED :
							MEDIUM_UNACKNOWLEDGED;
	struct aggregate aggregate = sender->aggregate;
	struct medium_report report = sender->report;

	for (uint32_t i = aggregate.count; i--;) {
		struct medium_frame *frame = aggregate.frames[i];

		if (acknowledged >> i & 1) {
			report.acknowledged++;
		} else if (acknowledged && !sender->is_flushed &&
			   frame->tries < medium->config.tries) {
			queue_prepend(&sender->queue, frame);
			aggregate.frames[i] = NULL;
			continue;
		}
		sender->radio->queued--;
	}
	sender->aggregate.count = 0;
	sender->link = 0;
	sender->is_flushed = false;
	if (sender->queue.first)
		sender_contend(medium, sender, false);
	else
		sender_deactivate(medium, sender);

	if (medium->ops->report && failure != MEDIUM_FLUSHED)
		medium->ops->report(medium->context, &report);
	for (uint32_t i = 0; i < aggregate.count; i++)
		if (aggregate.frames[i])
			medium->ops->finish(medium->context,
					    aggregate.frames[i],
					    acknowledged >> i & 1 ?
						    MEDIUM_ACKNOWLEDGED :
						    failure);
}

static void try_begin(struct medium *medium, struct sender *sender)
{
	struct aggregate *aggregate = &sender->aggregate;

	if (!aggregate->count) {
		queue_take_aggregate(&sender->queue, aggregate);
		sender->report = (struct medium_report){
			.frame = aggregate->frames[0],
			.attempted = aggregate->count,
		};
	}
	for (uint32_t i = 0; i < aggregate->count; i++)
		aggregate->frames[i]->tries++;
	sender->report.tries[sender->link]++;
	sender->access.backoff_end_us = 0;
	sender->arrived = 0;
	signal_begin(medium, sender, first_step(sender));
}

/* Returns false if the chain has no try left. */
static bool chain_advance(const struct medium *medium, struct sender *sender)
{
	if (sender->is_flushed ||
	    sender_frame(sender)->tries >= medium->config.tries)
		return false;
	if (sender->report.tries[sender->link] < sender_rate(sender)->tries)
		return true;
	return ++sender->link < MEDIUM_CHAIN_LENGTH &&
	       sender_rate(sender)->tries;
}

/*
 * The receiver gets the frames only now, after the acknowledgement. It could
 * not have sent anything sooner, and the caller wakes once instead of twice.
 */
static void try_end(struct medium *medium, struct sender *sender,
		    bool is_answered)
{
	for (uint32_t i = 0; i < sender->aggregate.count; i++) {
		struct medium_frame *frame = sender->aggregate.frames[i];

		if (!(sender->arrived >> i & 1) || frame->is_delivered)
			continue;
		frame->is_delivered = true;
		medium->ops->deliver(medium->context, frame, frame->receiver,
				     sender_rate(sender)->rate);
	}
	if (is_answered)
		chain_end(medium, sender, sender->arrived);
	else if (chain_advance(medium, sender))
		sender_contend(medium, sender, true);
	else
		chain_end(medium, sender, 0);
}

static void broadcast_end(struct medium *medium, struct sender *sender)
{
	const struct channel_signal *signal = &sender->signal;

	for (uint32_t i = 0; i < signal->listener_count; i++)
		if (signal->listeners[i].decodes)
			medium->ops->deliver(medium->context,
					     sender_frame(sender),
					     signal->listeners[i].radio,
					     signal->rate);
	chain_end(medium, sender, 0);
}

static void step_end(struct medium *medium, struct sender *sender)
{
	const struct channel_signal *signal = &sender->signal;
	bool goes_on;

	signal_end(medium, sender);
	goes_on = signal->arrived;
	if (sender->step == MEDIUM_DATA && goes_on) {
		sender->arrived = signal->arrived;
		sender->report.receiving_us += signal->end_us -
					       signal->start_us;
	}
	/* A radio whose NAV is set gives no CTS. */
	if (sender->step == MEDIUM_RTS && goes_on)
		goes_on = medium->radios[signal->receiver].nav_us <=
			  medium->now_us;

	if (sender_is_broadcasting(sender))
		broadcast_end(medium, sender);
	else if (sender->step == MEDIUM_ACK)
		try_end(medium, sender, goes_on);
	else if (goes_on)
		sender_enter(sender, STATE_SIFS,
			     medium->now_us + sender->radio->timing.sifs_us);
	else
		sender_enter(sender, STATE_TIMEOUT, sender->answer_end_us);
}

static uint64_t sender_due_us(const struct sender *sender)
{
	return sender->state == STATE_BACKOFF ? sender->access.backoff_end_us :
						sender->state_end_us;
}

/*
 * Within one microsecond, signals end before others begin, and a radio's higher
 * category wins over its lower.
 */
static uint64_t sender_order(const struct sender *sender)
{
	static const uint8_t ranks[MEDIUM_CATEGORIES] = {
		[MEDIUM_VOICE] = 1,
		[MEDIUM_VIDEO] = 2,
		[MEDIUM_BEST_EFFORT] = 3,
		[MEDIUM_BACKGROUND] = 4,
	};
	bool begins = sender->state == STATE_BACKOFF ||
		      sender->state == STATE_SIFS;

	return 8 * sender_due_us(sender) +
	       (begins ? ranks[sender->category] : 0);
}

void medium_advance(struct medium *medium, uint64_t now_us)
{
	while (medium->active_count) {
		struct sender *first = medium->active[0];

		for (uint32_t i = 1; i < medium->active_count; i++)
			if (sender_order(medium->active[i]) <
			    sender_order(first))
				first = medium->active[i];
		if (sender_due_us(first) > now_us)
			break;
		medium->now_us = sender_due_us(first);
		if (first->state == STATE_BACKOFF)
			try_begin(medium, first);
		else if (first->state == STATE_SIGNAL)
			step_end(medium, first);
		else if (first->state == STATE_SIFS)
			signal_begin(medium, first, first->step + 1);
		else
			try_end(medium, first, false);
	}
	medium->now_us = MAX(medium->now_us, now_us);
}

uint64_t medium_now_us(const struct medium *medium)
{
	return medium->now_us;
}

/* A backoff can only come to end later than it now would. */
static uint64_t sender_next_us(const struct sender *sender)
{
	enum medium_step step = MEDIUM_DATA;

	if (sender->state == STATE_BACKOFF)
		step = first_step(sender);
	else if (sender->state != STATE_SIFS || sender->step != MEDIUM_CTS)
		return sender->answer_end_us;
	return sender_due_us(sender) + step_us(sender, step) +
	       answer_us(sender, step);
}

uint64_t medium_next_us(const struct medium *medium)
{
	uint64_t next_us = MEDIUM_NEVER;

	for (uint32_t i = 0; i < medium->active_count; i++) {
		uint64_t own_us = sender_next_us(medium->active[i]);

		next_us = MIN(next_us, own_us);
	}
	return next_us;
}

uint64_t medium_collisions(const struct medium *medium)
{
	return medium->channel.collision_count;
}

struct medium_survey medium_survey(const struct medium *medium, uint32_t radio)
{
	return channel_survey(&medium->channel, radio, medium->now_us);
}

bool medium_send(struct medium *medium, struct medium_frame *frame)
{
	struct sender *sender;
	struct radio *radio;

	assert(frame->sender < medium->config.radios && frame->chain[0].tries);
	radio = &medium->radios[frame->sender];
	if (radio->queued == medium->config.queue_frames)
		return false;
	radio->queued++;
	sender = &radio->senders[medium->config.has_edca ? frame->category : 0];
	queue_append(&sender->queue, frame);
	if (sender->state == STATE_IDLE) {
		medium->active[medium->active_count++] = sender;
		sender_contend(medium, sender, false);
	}
	return true;
}

static void sender_flush(struct medium *medium, struct sender *sender,
			 bool even_on_the_air)
{
	struct frame_queue queue = sender->queue;
	struct medium_frame *frame;

	if (sender->state == STATE_IDLE)
		return;
	sender->queue.first = NULL;
	sender->is_flushed = true;
	if (sender->state == STATE_BACKOFF || even_on_the_air)
		chain_end(medium, sender, 0);
	while ((frame = queue_take(&queue))) {
		sender->radio->queued--;
		medium->ops->finish(medium->context, frame, MEDIUM_FLUSHED);
	}
}

void medium_flush(struct medium *medium, uint32_t radio)
{
	struct sender *sender;

	radio_for_each_sender(sender, medium, &medium->radios[radio])
		sender_flush(medium, sender, false);
}

static void radio_init(struct medium *medium, struct radio *radio,
		       enum phy_kind kind)
{
	struct sender *sender;

	radio->timing = phy_timing_of(kind);
	radio->senders = xcalloc(medium->categories, sizeof(*sender));
	radio_for_each_sender(sender, medium, radio) {
		sender->radio = radio;
		sender->category = sender - radio->senders;
		access_init(&sender->access, &radio->timing, sender->category,
			    medium->config.has_edca);
		sender->signal.listeners =
			xcalloc(medium->config.radios,
				sizeof(*sender->signal.listeners));
	}
}

struct medium *medium_new(const struct medium_config *config,
			  const struct medium_ops *ops, void *context)
{
	uint32_t categories = config->has_edca ? MEDIUM_CATEGORIES : 1;
	struct medium *medium = xmalloc(sizeof(*medium));
	size_t count = config->radios;

	*medium = (struct medium){
		.config = *config,
		.categories = categories,
		.ops = ops,
		.context = context,
		.radios = xcalloc(count, sizeof(*medium->radios)),
		.active = xcalloc(count * categories, sizeof(struct sender *)),
		.channel = { .radios = count,
			     .antennas = xcalloc(
				     count, sizeof(struct channel_antenna)),
			     .reception = config->reception,
			     .capture_ratio = config->capture_ratio,
			     .link = ops->link,
			     .context = context },
	};
	prng_seed(&medium->prng, config->seed, BACKOFF_STREAM);
	prng_seed(&medium->channel.prng, config->seed, LOSS_STREAM);
	for (size_t i = 0; i < count; i++)
		radio_init(medium, &medium->radios[i], config->kinds[i]);
	return medium;
}

void medium_free(struct medium *medium)
{
	struct sender *sender;

	if (!medium)
		return;
	for (uint32_t i = 0; i < medium->config.radios; i++) {
		radio_for_each_sender(sender, medium, &medium->radios[i]) {
			sender_flush(medium, sender, true);
			free(sender->signal.listeners);
		}
		free(medium->radios[i].senders);
	}
	channel_free(&medium->channel);
	free(medium->active);
	free(medium->radios);
	free(medium);
}
