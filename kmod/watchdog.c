// SPDX-License-Identifier: GPL-2.0-only
/*
 * Decides whether each link works.
 *
 * Drivers report successes and failures that never happened, but a dead link is
 * always slow to bring an acknowledgement. So under MARAS_F_RESEND an unusual
 * silence makes a link suspect, and the daemon probes it and gives the verdict.
 * Without that feature or a daemon, the first failed frame fails the link.
 */

#include <linux/bitfield.h>

#include "compat.h"
#include "message.h"
#include "packet.h"
#include "salvage.h"
#include "traffic.h"
#include "txstatus.h"
#include "watchdog.h"

#define WORK_BUDGET 64

/* What a change of state leaves to do once the link is unlocked. */
struct maras_transition {
	enum maras_link_state old;
	u64 now;
	/* The neighbour whose frame has failed, if any. */
	const struct maras_neighbour *cause;
	struct sk_buff_head kept;
};

static void maras_transition_begin(struct maras_link *link,
				   struct maras_transition *transition)
	__acquires(&link->lock)
{
	__skb_queue_head_init(&transition->kept);
	transition->cause = NULL;
	spin_lock(&link->lock);
	transition->old = link->state;
	transition->now = ktime_get_ns();
}

/* One family's probes are enough. */
static void maras_announce_suspect(struct maras_link *link)
{
	struct maras_neighbour *neighbour = maras_neighbour_by_link(
		link->dev, link->address, READ_ONCE(link->is_ipv6));

	maras_count(link->mesh, MARAS_C_LINKS_SUSPECTED);
	if (neighbour)
		maras_notify_frame_failed(neighbour);
}

/* A daemon may go by the counts alone, so the frame counts in each family. */
static void maras_announce_failed(struct maras_link *link,
				  const struct maras_neighbour *cause)
{
	struct maras_neighbour *neighbour = NULL;

	maras_count(link->mesh, MARAS_C_LINKS_FAILED);
	while ((neighbour = maras_neighbour_on(link, neighbour))) {
		if (cause && neighbour != cause)
			WRITE_ONCE(neighbour->failed, neighbour->failed + 1);
		maras_notify_frame_failed(neighbour);
	}
}

static void maras_transition_end(struct maras_link *link,
				 struct maras_transition *transition)
	__releases(&link->lock)
{
	enum maras_link_state state = link->state;
	struct sk_buff_head deferred;

	__skb_queue_head_init(&deferred);
	if (state != MARAS_LINK_SUSPECT)
		maras_link_take(link, &link->deferred, &deferred);
	maras_link_schedule(link);
	spin_unlock(&link->lock);

	if (state != transition->old && state == MARAS_LINK_SUSPECT)
		maras_announce_suspect(link);
	if (state != transition->old && state == MARAS_LINK_FAILED)
		maras_announce_failed(link, transition->cause);
	maras_salvage_kept(link, &transition->kept);
	maras_salvage_deferred(link, &deferred);
}

static void maras_link_confirm(struct maras_link *link, u64 age, u64 now)
{
	/* An absence says nothing of the silences that are usual. */
	if (link->state == MARAS_LINK_FAILED)
		link->sampler.silent_since = 0;
	maras_sampler_confirm(&link->sampler, age, now);
	WRITE_ONCE(link->state, MARAS_LINK_REACHABLE);
}

static void maras_link_suspect(struct maras_link *link, u64 now)
{
	link->suspect_until = now + MARAS_SUSPECT_NS;
	WRITE_ONCE(link->state, MARAS_LINK_SUSPECT);
}

static bool maras_link_is_silent(const struct maras_link *link, u64 now)
{
	u64 since = link->sampler.silent_since;

	return since && now - since >= MARAS_SILENCE_MIN_NS;
}

/* Unless TX status says otherwise, all that is kept may still be in the radio. */
static void maras_link_blocks(const struct maras_link *link, u64 now)
{
	struct maras_blockage *blockage = &link->mesh->blockage;
	unsigned long duration = skb_queue_len(&link->kept) *
				 MARAS_BLOCKED_PER_FRAME;

	/* A link that has never had a status has no latency. */
	if (!duration ||
	    (link->sampler.latency && maras_link_is_silent(link, now) &&
	     !maras_sampler_queued(&link->sampler, now)))
		return;
	WRITE_ONCE(blockage->dev, link->dev);
	WRITE_ONCE(blockage->link, link);
	WRITE_ONCE(blockage->until,
		   jiffies + min_t(unsigned long, duration, MARAS_BLOCKED_MAX));
	WRITE_ONCE(blockage->is_video, link->is_video);
}

static void maras_link_unblocks(const struct maras_link *link)
{
	if (link->state == MARAS_LINK_FAILED)
		WRITE_ONCE(link->mesh->blockage.dev, NULL);
}

static void maras_link_fail(struct maras_link *link,
			    struct maras_transition *transition)
{
	struct sk_buff *oldest;

	if (link->state == MARAS_LINK_FAILED)
		return;
	/* A dead link that is not silent has had false acknowledgements. */
	if (maras_link_is_silent(link, transition->now))
		maras_link_forget(link,
				  maras_sampler_lost_since(&link->sampler));
	maras_link_blocks(link, transition->now);
	oldest = skb_peek(&link->kept);
	link->resent_since = oldest ? maras_link_cb(oldest)->time : U64_MAX;
	maras_link_take(link, &link->kept, &transition->kept);
	WRITE_ONCE(link->state, MARAS_LINK_FAILED);
}

void maras_watchdog_verdict(struct maras_neighbour *neighbour,
			    enum maras_link_state state)
{
	struct maras_link *link = maras_link_of(neighbour);
	struct maras_transition transition;

	rcu_read_lock();
	local_bh_disable();
	maras_transition_begin(link, &transition);
	if (state == MARAS_LINK_CONGESTED)
		link->congested_until = transition.now + MARAS_CONGESTED_NS;
	if (state == MARAS_LINK_FAILED)
		maras_link_fail(link, &transition);
	else
		maras_link_confirm(link, 0, transition.now);
	maras_transition_end(link, &transition);
	local_bh_enable();
	rcu_read_unlock();
}

enum hrtimer_restart maras_watchdog_timer(struct hrtimer *timer)
{
	struct maras_link *link = container_of(timer, struct maras_link, timer);
	struct maras_transition transition;

	rcu_read_lock();
	maras_transition_begin(link, &transition);
	link->timer_due = 0;
	maras_link_forget(link, transition.now - MARAS_KEEP_NS);
	if (transition.now >= maras_link_silence_due(link))
		maras_link_suspect(link, transition.now);
	else if (link->state == MARAS_LINK_SUSPECT &&
		 transition.now >= link->suspect_until)
		maras_link_confirm(link, 0, transition.now);
	maras_transition_end(link, &transition);
	rcu_read_unlock();
	return HRTIMER_NORESTART;
}

static void maras_link_frame_failed(struct maras_link *link,
				    struct maras_transition *transition)
{
	if (!maras_link_is_watched(link)) {
		if (maras_has(link->mesh, MARAS_F_SALVAGE))
			maras_link_fail(link, transition);
	} else if (link->state == MARAS_LINK_REACHABLE &&
		   maras_link_is_silent(link, transition->now)) {
		maras_link_suspect(link, transition->now);
	}
}

static struct maras_traffic *maras_traffic_of(struct maras_neighbour *neighbour,
					      const struct maras_key *key)
{
	struct maras_mesh *mesh = neighbour->mesh;
	struct maras_route *route = key ? maras_route_lookup(mesh, key) : NULL;

	return route ? maras_traffic_find(mesh, &route->key, neighbour) : NULL;
}

/* A change of state has been announced already. */
static void maras_report_failure(struct maras_neighbour *neighbour,
				 bool changed)
{
	if (!changed && jiffies - neighbour->notified < MARAS_NOTIFY_INTERVAL)
		return;
	neighbour->notified = jiffies;
	if (!changed)
		maras_notify_frame_failed(neighbour);
}

static s64 maras_link_complete(struct maras_link *link, u32 tag, u64 now)
{
	if (!FIELD_GET(MARAS_TAG_TRIES, tag))
		return -1;
	return maras_sampler_complete(&link->sampler,
				      FIELD_GET(MARAS_TAG_SEQNO, tag), now);
}

/* @key is NULL for a control packet, and for one whose gateway is lost. */
static void maras_handle_ack(struct maras_neighbour *neighbour,
			     const struct maras_key *key, u32 tag)
{
	struct maras_link *link = maras_link_of(neighbour);
	struct maras_transition transition;
	struct maras_traffic *traffic;
	s64 age;

	WRITE_ONCE(neighbour->acked, neighbour->acked + 1);
	maras_transition_begin(link, &transition);
	age = maras_link_complete(link, tag, transition.now);
	link->backlogged = link->sampler.pending >= MARAS_BACKLOG;
	/* A late acknowledgement does not show that the link works now. */
	if (age >= 0 && age < MARAS_SILENCE_MAX_NS &&
	    link->state != MARAS_LINK_FAILED)
		maras_link_confirm(link, age, transition.now);
	maras_transition_end(link, &transition);

	traffic = age >= 0 ? maras_traffic_of(neighbour, key) : NULL;
	if (!traffic)
		return;
	WRITE_ONCE(traffic->acked, traffic->acked + 1);
	WRITE_ONCE(traffic->queue_time,
		   traffic->queue_time + (u32)age / NSEC_PER_USEC);
}

/* Salvage would feed overload. A lone failure in a standing queue shows it too. */
static bool maras_link_is_overloaded(const struct maras_link *link, u64 now)
{
	if (link->state != MARAS_LINK_FAILED && now < link->congested_until)
		return true;
	return link->backlogged && link->state == MARAS_LINK_REACHABLE;
}

static void maras_handle_failure(struct maras_neighbour *neighbour,
				 const struct maras_key *key,
				 struct sk_buff *skb, u32 tag)
{
	struct maras_traffic *traffic = maras_traffic_of(neighbour, key);
	struct maras_link *link = maras_link_of(neighbour);
	struct maras_transition transition;
	enum maras_link_state state;
	bool was_resent;
	s64 age;

	WRITE_ONCE(neighbour->failed, neighbour->failed + 1);
	if (traffic)
		WRITE_ONCE(traffic->failed, traffic->failed + 1);
	maras_transition_begin(link, &transition);
	age = maras_link_complete(link, tag, transition.now);
	if (maras_link_is_overloaded(link, transition.now))
		key = NULL;
	link->backlogged = false;
	transition.cause = neighbour;
	maras_link_frame_failed(link, &transition);
	state = link->state;
	was_resent = state == MARAS_LINK_FAILED && age >= 0 &&
		     transition.now - age >= link->resent_since;
	if (age >= 0 && !maras_sampler_queued(&link->sampler, transition.now))
		maras_link_unblocks(link);
	maras_transition_end(link, &transition);
	maras_report_failure(neighbour, state != transition.old);

	if (FIELD_GET(MARAS_TAG_TRIES, tag) && !was_resent)
		maras_salvage_frame(neighbour, key, skb, tag);
	else
		consume_skb(skb);
}

/* Turns a returned frame back into a packet, and finds who it was sent to. */
static struct maras_neighbour *maras_unwrap(struct sk_buff *skb)
{
	u8 receiver[ETH_ALEN] __aligned(2);

	skb_orphan(skb);
	if (!pskb_may_pull(skb, ETH_HLEN))
		return NULL;
	memcpy(receiver, skb->data, ETH_ALEN);
	skb->protocol = ((struct ethhdr *)skb->data)->h_proto;
	skb_pull(skb, ETH_HLEN);
	skb_reset_network_header(skb);
	if (!pskb_may_pull(skb, maras_is_ipv6(skb) ? sizeof(struct ipv6hdr) :
						     sizeof(struct iphdr)))
		return NULL;
	/* skb->dev may have been freed, unless a neighbour is found on it. */
	return maras_neighbour_by_link(skb->dev, receiver, maras_is_ipv6(skb));
}

static void maras_handle_status(struct sk_buff *skb)
{
	u32 tag = skb_shinfo(skb)->tskey;
	struct maras_neighbour *neighbour = maras_unwrap(skb);
	struct maras_key buffer, *key = NULL;

	if (neighbour && FIELD_GET(MARAS_TAG_TRIES, tag) &&
	    maras_tag_key(neighbour->mesh, skb, tag, &buffer))
		key = &buffer;
	if (neighbour && !maras_skb_is_acked(skb)) {
		maras_handle_failure(neighbour, key, skb, tag);
		return;
	}
	if (neighbour)
		maras_handle_ack(neighbour, key, tag);
	consume_skb(skb);
}

void maras_watchdog_work(struct work_struct *work)
{
	unsigned int budget = WORK_BUDGET;
	struct sk_buff *skb;

	rcu_read_lock();
	local_bh_disable();
	for (; budget && (skb = maras_tx_status_dequeue()); budget--)
		maras_handle_status(skb);
	local_bh_enable();
	rcu_read_unlock();
	if (!budget)
		queue_work(system_highpri_wq, work);
}
