// SPDX-License-Identifier: GPL-2.0-only

#include <linux/sizes.h>
#include <net/ip.h>

#include "compat.h"
#include "forward.h"
#include "hold.h"
#include "interface.h"
#include "message.h"

/* Half of each is kept for established routes, whatever else floods in. */
#define HOLD_MAX_WAITS 512
#define HOLD_MAX_BYTES SZ_4M
#define WAIT_MAX_PACKETS 128

#define HOLD_TICK (HZ / 10)
#define WAIT_REMIND (HZ / 2)

struct maras_wait {
	struct list_head node;
	struct maras_key key;
	unsigned long reminded;
	struct sk_buff_head packets;
};

struct maras_held {
	union {
		struct inet_skb_parm ip;
		struct inet6_skb_parm ipv6;
	};
	unsigned long deadline;
	unsigned int bytes;
	unsigned int failures;
};

static struct maras_held *maras_held(struct sk_buff *skb)
{
	BUILD_BUG_ON(sizeof(struct maras_held) > sizeof(skb->cb));
	return (struct maras_held *)skb->cb;
}

static struct maras_wait *maras_wait_find(struct maras_hold *hold,
					  const struct maras_key *key)
{
	struct maras_wait *wait;

	lockdep_assert_held(&hold->lock);
	list_for_each_entry(wait, &hold->waits, node)
		if (maras_key_equal(&wait->key, key))
			return wait;
	return NULL;
}

static struct maras_wait *maras_wait_create(struct maras_mesh *mesh,
					    const struct maras_key *key)
{
	struct maras_wait *wait = kmalloc(sizeof(*wait), GFP_ATOMIC);
	struct maras_hold *hold = &mesh->hold;

	if (!wait)
		return NULL;
	wait->key = *key;
	wait->reminded = jiffies;
	__skb_queue_head_init(&wait->packets);
	list_add_tail(&wait->node, &hold->waits);
	if (!hold->wait_count++)
		mod_timer(&hold->timer, jiffies + HOLD_TICK);
	maras_tell_no_route(mesh, key);
	return wait;
}

/* Frees @wait, and returns false, if that was its last packet. */
static bool maras_wait_take(struct maras_hold *hold, struct maras_wait *wait,
			    struct sk_buff_head *to)
{
	struct sk_buff *skb = __skb_dequeue(&wait->packets);

	lockdep_assert_held(&hold->lock);
	hold->bytes -= maras_held(skb)->bytes;
	__skb_queue_tail(to, skb);
	if (!skb_queue_empty(&wait->packets))
		return true;
	list_del(&wait->node);
	hold->wait_count--;
	kfree(wait);
	return false;
}

static void maras_wait_take_all(struct maras_hold *hold,
				struct maras_wait *wait,
				struct sk_buff_head *to)
{
	while (maras_wait_take(hold, wait, to))
		;
}

static bool maras_hold_queue(struct maras_mesh *mesh,
			     const struct maras_key *key, struct sk_buff *skb,
			     bool established)
{
	unsigned int share = established ? 1 : 2;
	struct maras_hold *hold = &mesh->hold;
	struct maras_wait *wait;

	if (hold->bytes + skb->truesize > HOLD_MAX_BYTES / share)
		return false;
	wait = maras_wait_find(hold, key);
	if (!wait && hold->wait_count < HOLD_MAX_WAITS / share)
		wait = maras_wait_create(mesh, key);
	if (!wait || skb_queue_len(&wait->packets) == WAIT_MAX_PACKETS)
		return false;
	maras_held(skb)->bytes = skb->truesize;
	hold->bytes += skb->truesize;
	__skb_queue_tail(&wait->packets, skb);
	return true;
}

void maras_hold_add(struct maras_mesh *mesh, const struct maras_key *key,
		    struct sk_buff *skb, unsigned int failures,
		    bool established)
{
	bool queued;

	if (!skb_dst_force(skb)) {
		maras_drop(mesh, skb, MARAS_C_DROP_NO_ROUTE);
		return;
	}
	maras_held(skb)->deadline = jiffies + mesh->settings.hold;
	maras_held(skb)->failures = failures;

	spin_lock_bh(&mesh->hold.lock);
	queued = maras_hold_queue(mesh, key, skb, established);
	spin_unlock_bh(&mesh->hold.lock);

	if (queued)
		maras_count(mesh, MARAS_C_HELD);
	else
		maras_drop(mesh, skb, MARAS_C_DROP_HOLD_FULL);
}

static void maras_hold_bounce(struct maras_mesh *mesh,
			      struct sk_buff_head *packets)
{
	struct sk_buff *skb;

	rcu_read_lock();
	while ((skb = __skb_dequeue(packets))) {
		/* The device may have gone meanwhile; only the dst knows. */
		skb->dev = READ_ONCE(skb_dst(skb)->dev);
		if (maras_interface_find(mesh, skb->dev))
			dst_link_failure(skb);
		maras_drop(mesh, skb, MARAS_C_DROP_NO_ROUTE);
	}
	rcu_read_unlock();
}

static void maras_wait_move(struct maras_hold *hold, struct maras_wait *wait,
			    struct list_head *to)
{
	struct sk_buff *skb;

	lockdep_assert_held(&hold->lock);
	skb_queue_walk(&wait->packets, skb)
		hold->bytes -= maras_held(skb)->bytes;
	list_move_tail(&wait->node, to);
	hold->wait_count--;
}

static void maras_wait_send(struct maras_mesh *mesh, struct maras_wait *wait)
{
	struct maras_route *route = maras_route_lookup(mesh, &wait->key);
	struct sk_buff *skb;

	while ((skb = __skb_dequeue(&wait->packets)))
		maras_forward(mesh, route, &wait->key, skb,
			      maras_held(skb)->failures);
	kfree(wait);
}

void maras_hold_release(struct maras_mesh *mesh)
{
	struct maras_hold *hold = &mesh->hold;
	struct maras_wait *wait, *next;
	LIST_HEAD(ready);

	rcu_read_lock();
	spin_lock_bh(&hold->lock);
	list_for_each_entry_safe(wait, next, &hold->waits, node)
		if (maras_route_is_usable(maras_route_lookup(mesh, &wait->key)))
			maras_wait_move(hold, wait, &ready);
	spin_unlock_bh(&hold->lock);

	list_for_each_entry_safe(wait, next, &ready, node)
		maras_wait_send(mesh, wait);
	rcu_read_unlock();
}

void maras_hold_reject(struct maras_mesh *mesh, const struct maras_key *key)
{
	struct maras_hold *hold = &mesh->hold;
	struct maras_wait *wait, *next;
	struct sk_buff_head rejected;

	__skb_queue_head_init(&rejected);
	spin_lock_bh(&hold->lock);
	list_for_each_entry_safe(wait, next, &hold->waits, node)
		if (maras_key_covers(key, &wait->key))
			maras_wait_take_all(hold, wait, &rejected);
	spin_unlock_bh(&hold->lock);
	maras_hold_bounce(mesh, &rejected);
}

/* Reminders make up for events that the daemon's socket had no room for. */
static void maras_wait_age(struct maras_mesh *mesh, struct maras_wait *wait,
			   struct sk_buff_head *expired)
{
	while (time_after_eq(jiffies,
			     maras_held(__skb_peek(&wait->packets))->deadline))
		if (!maras_wait_take(&mesh->hold, wait, expired))
			return;
	if (time_after_eq(jiffies, wait->reminded + WAIT_REMIND)) {
		wait->reminded = jiffies;
		maras_tell_no_route(mesh, &wait->key);
	}
}

static void maras_hold_tick(struct timer_list *timer)
{
	struct maras_mesh *mesh = container_of(timer, struct maras_mesh,
					       hold.timer);
	struct maras_hold *hold = &mesh->hold;
	struct maras_wait *wait, *next;
	struct sk_buff_head expired;

	/* A packet can miss its route and be queued just after the release. */
	maras_hold_release(mesh);

	__skb_queue_head_init(&expired);
	spin_lock(&hold->lock);
	list_for_each_entry_safe(wait, next, &hold->waits, node)
		maras_wait_age(mesh, wait, &expired);
	if (hold->wait_count)
		mod_timer(&hold->timer, jiffies + HOLD_TICK);
	spin_unlock(&hold->lock);
	maras_hold_bounce(mesh, &expired);
}

void maras_hold_init(struct maras_hold *hold)
{
	spin_lock_init(&hold->lock);
	INIT_LIST_HEAD(&hold->waits);
	timer_setup(&hold->timer, maras_hold_tick, 0);
}

void maras_hold_destroy(struct maras_hold *hold)
{
	struct maras_wait *wait, *next;

	timer_delete_sync(&hold->timer);
	list_for_each_entry_safe(wait, next, &hold->waits, node) {
		__skb_queue_purge(&wait->packets);
		kfree(wait);
	}
}
