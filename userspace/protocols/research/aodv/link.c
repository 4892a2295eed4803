// SPDX-License-Identifier: GPL-2.0-only
/* Watches links with HELLOs and blacklists (sections 6.8 to 6.10). */
#include <sys/param.h>

#include "protocols/research/aodv/aodv.h"

#define NEXT_HOP_WAIT_MARGIN_MS 10
/* A HELLO comes early by up to this part of its interval. */
#define HELLO_JITTER_DIVISOR 10

static struct aodv_link *link_of(struct neighbour *neighbour)
{
	return (struct aodv_link *)neighbour->state;
}

static void hello_schedule(struct aodv *aodv)
{
	unsigned int interval_ms = aodv->settings->hello_interval_ms;
	unsigned int early_ms = 1 +
				prng_below(node_prng(aodv->node),
					   interval_ms / HELLO_JITTER_DIVISOR);

	node_start_timer(aodv->node, &aodv->hello_timer,
			 interval_ms - early_ms);
}

static void hello_expire(struct timer *timer)
{
	struct aodv *aodv = container_of(timer, struct aodv, hello_timer);
	struct aodv_message message = { .type = AODV_REPLY };

	if (aodv_now_ms(aodv) >= aodv->active_until_ms)
		return;
	message.reply = (struct aodv_reply){
		.destination = *node_address(aodv->node),
		.sequence = aodv->sequence,
		.originator = *node_address(aodv->node),
		.lifetime_ms = aodv_hello_lifetime_ms(aodv->settings),
	};
	aodv_link_send(aodv, NULL, &message, 1);
	hello_schedule(aodv);
}

void aodv_link_note_active(struct aodv *aodv)
{
	aodv->active_until_ms = aodv_now_ms(aodv) +
				aodv->settings->active_route_timeout_ms;
	aodv->hello_timer.expire = hello_expire;
	if (aodv->settings->hellos && !timer_is_running(&aodv->hello_timer))
		hello_schedule(aodv);
}

void aodv_link_send(struct aodv *aodv, const struct neighbour *to,
		    const struct aodv_message *message, uint8_t ttl)
{
	uint8_t bytes[AODV_MAX_LENGTH];

	node_send_datagram(aodv->node, to, bytes,
			   aodv_wire_write(message, bytes, aodv_family(aodv)),
			   ttl);
	/* Any broadcast counts as a HELLO. */
	if (!to && timer_is_running(&aodv->hello_timer))
		hello_schedule(aodv);
}

int64_t aodv_link_rate_limit(struct aodv *aodv, struct aodv_rate *rate,
			     unsigned int per_s)
{
	int64_t *oldest_ms = &rate->sent_ms[rate->oldest];
	int64_t wait_ms = *oldest_ms + 1000 - aodv_now_ms(aodv);

	if (*oldest_ms && wait_ms > 0) {
		node_count(aodv->node, NODE_RATE_LIMITED);
		return wait_ms;
	}
	*oldest_ms = aodv_now_ms(aodv);
	rate->oldest = (rate->oldest + 1) % per_s;
	return 0;
}

static void silence_expire(struct timer *timer)
{
	struct aodv_link *link = container_of(timer, struct aodv_link,
					      silence_timer);

	link->hello_ms = 0;
	aodv_error_break_link(link->aodv, link->neighbour);
}

/* Silence means nothing in a neighbour that has not been sending HELLOs. */
void aodv_link_note_heard(struct aodv *aodv, struct neighbour *neighbour)
{
	struct aodv_link *link = link_of(neighbour);
	int64_t age_ms = aodv_now_ms(aodv) - link->hello_ms;

	if (link->hello_ms && age_ms <= aodv_delete_period_ms(aodv->settings))
		node_start_timer(aodv->node, &link->silence_timer,
				 link->allowed_silence_ms + 1);
	else
		timer_stop(&link->silence_timer);
}

static void link_expect_hellos(struct aodv *aodv, struct neighbour *neighbour,
			       int64_t allowed_silence_ms)
{
	struct aodv_link *link = link_of(neighbour);

	link->aodv = aodv;
	link->neighbour = neighbour;
	link->hello_ms = aodv_now_ms(aodv);
	link->allowed_silence_ms = allowed_silence_ms;
	link->silence_timer.expire = silence_expire;
	aodv_link_note_heard(aodv, neighbour);
}

/* This catches a next hop that fails before its first HELLO. */
void aodv_link_note_next_hop(struct aodv *aodv, struct neighbour *neighbour)
{
	if (aodv->settings->hellos &&
	    !timer_is_running(&link_of(neighbour)->silence_timer))
		link_expect_hellos(aodv, neighbour,
				   aodv_hello_lifetime_ms(aodv->settings));
}

void aodv_link_receive_hello(struct aodv *aodv, struct neighbour *from,
			     const struct aodv_reply *hello)
{
	struct aodv_update update = {
		.destination = &from->address,
		.next_hop = from,
		.hops = 1,
		.sequence = hello->sequence,
		.lifetime_ms = MIN(hello->lifetime_ms,
				   aodv_delete_period_ms(aodv->settings)),
	};

	link_expect_hellos(aodv, from, update.lifetime_ms);
	if (aodv_link_is_blacklisted(aodv, from))
		return;
	aodv_route_update(aodv, &update);
	aodv_route_to_neighbour(aodv, from, update.lifetime_ms);
}

static int64_t blacklist_ms(const struct aodv_settings *settings)
{
	return MAX(settings->request_retries, 1) *
	       aodv_net_traversal_ms(settings);
}

void aodv_link_expect_ack(struct aodv *aodv, struct neighbour *neighbour)
{
	struct aodv_link *link = link_of(neighbour);
	int64_t wait_ms = aodv->settings->node_traversal_ms +
			  NEXT_HOP_WAIT_MARGIN_MS;

	if (aodv_link_is_blacklisted(aodv, neighbour))
		return;
	link->ack_due_ms = aodv_now_ms(aodv) + wait_ms;
	node_keep_neighbour(aodv->node, neighbour,
			    wait_ms + blacklist_ms(aodv->settings));
}

/* Even a late RREP-ACK shows that the link is bidirectional. */
void aodv_link_receive_ack(struct neighbour *from)
{
	link_of(from)->ack_due_ms = 0;
}

bool aodv_link_is_blacklisted(const struct aodv *aodv,
			      struct neighbour *neighbour)
{
	int64_t due_ms = link_of(neighbour)->ack_due_ms;
	int64_t overdue_ms = aodv_now_ms(aodv) - due_ms;

	return due_ms && overdue_ms > 0 &&
	       overdue_ms < blacklist_ms(aodv->settings);
}

void aodv_neighbour_lost(void *aodv, struct neighbour *neighbour)
{
	timer_stop(&link_of(neighbour)->silence_timer);
	aodv_error_break_link(aodv, neighbour);
}
