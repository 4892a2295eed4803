// SPDX-License-Identifier: GPL-2.0-only
/* Adds, expires and evicts neighbours, and learns what TX status is worth. */
#include "marasd/core/neighbour.h"

#include "marasd/core/channel.h"

#define MIN_LIFETIME_MS 3000
/* A neighbour's new link address is taken from its first packet after this. */
#define REFRESH_MS 2000
/* Neighbours beyond this many stay probationary, so forged ones evict only those. */
#define SETTLED_LIMIT (NEIGHBOUR_LIMIT * 3 / 4)
/* In choosing whom to evict, data counts as a control packet this much newer. */
#define USE_BONUS_MS 30000
#define EVICTIONS_PER_S 100
/* After this many frames with no TX status, the driver is taken to give none. */
#define UNANSWERED_LIMIT 16

void neighbour_drop(struct node *node, struct neighbour *neighbour)
{
	node->setup.protocol->neighbour_lost(node->state, neighbour);
	if (neighbour->ifindex != NODE_ALIAS_IFINDEX)
		node->setup.platform->delete_neighbour(node->setup.context,
						       neighbour);
	channel_put(node, neighbour->channel);
	table_remove(&node->neighbours, neighbour);
}

void node_drop_neighbours(struct node *node, uint32_t ifindex)
{
	struct neighbour *neighbour;

	table_for_each(neighbour, &node->neighbours)
		if (neighbour->ifindex == ifindex)
			neighbour_drop(node, neighbour);
}

static void neighbours_expire(struct timer *timer)
{
	struct node *node = container_of(timer, struct node, expiry);
	struct neighbour *neighbour;

	table_for_each(neighbour, &node->neighbours) {
		if (neighbour->expires_ms > node->now_ms)
			node_reduce_timer(node, timer,
					  neighbour->expires_ms - node->now_ms);
		else
			neighbour_drop(node, neighbour);
	}
}

bool neighbour_refresh(struct node *node, struct neighbour *neighbour)
{
	if (node->ops->get_link_address)
		node->ops->get_link_address(node, neighbour);
	neighbour->refreshed_ms = node->now_ms;
	return neighbour->ifindex == NODE_ALIAS_IFINDEX ||
	       node->setup.platform->set_neighbour(node->setup.context,
						   neighbour);
}

static int64_t neighbour_priority_ms(const struct neighbour *neighbour)
{
	if (neighbour->used_ms &&
	    neighbour->used_ms + USE_BONUS_MS > neighbour->heard_ms)
		return neighbour->used_ms + USE_BONUS_MS;
	return neighbour->heard_ms;
}

static void neighbours_make_room(struct node *node)
{
	struct neighbour *neighbour, *victim = NULL;

	node_count(node, NODE_TABLE_FULL);
	if (!token_bucket_take(&node->evictions, node, EVICTIONS_PER_S))
		return;
	table_for_each(neighbour, &node->neighbours)
		if (neighbour->is_probationary &&
		    (!victim || neighbour_priority_ms(neighbour) <
					neighbour_priority_ms(victim)))
			victim = neighbour;
	if (victim)
		neighbour_drop(node, victim);
}

static struct neighbour *neighbour_add(struct node *node,
				       const struct neighbour_key *key)
{
	struct driver *driver = table_find(&node->drivers, &key->ifindex);
	struct neighbour *neighbour;

	if (node->neighbours.count == NEIGHBOUR_LIMIT)
		neighbours_make_room(node);
	neighbour = table_add(&node->neighbours, key);
	if (!neighbour)
		return NULL;
	neighbour->is_probationary = true;
	neighbour->channel = channel_get(node, key->ifindex);
	if (!neighbour->channel || !neighbour_refresh(node, neighbour)) {
		channel_put(node, neighbour->channel);
		table_remove(&node->neighbours, neighbour);
		return NULL;
	}
	neighbour->tx_status = driver ? driver->tx_status : TX_STATUS_NONE;
	return neighbour;
}

struct neighbour *neighbour_heard(struct node *node,
				  const struct neighbour_key *key)
{
	struct neighbour *neighbour = table_find(&node->neighbours, key);

	if (!neighbour)
		neighbour = neighbour_add(node, key);
	if (!neighbour)
		return NULL;
	if (node->now_ms - neighbour->refreshed_ms >= REFRESH_MS)
		neighbour_refresh(node, neighbour);
	if (node->neighbours.count <= SETTLED_LIMIT)
		neighbour->is_probationary = false;
	neighbour->heard_ms = node->now_ms;
	node_keep_neighbour(node, neighbour, MIN_LIFETIME_MS);
	return neighbour;
}

static void driver_set_tx_status(struct node *node, struct driver *driver,
				 enum tx_status_support tx_status)
{
	struct neighbour *neighbour;

	driver->tx_status = tx_status;
	table_for_each(neighbour, &node->neighbours)
		if (neighbour->ifindex == driver->ifindex)
			neighbour->tx_status = tx_status;
}

/* An interface that is made again has a new index, so old entries must make way. */
static struct driver *driver_get(struct node *node, uint32_t ifindex)
{
	struct driver *driver = table_add(&node->drivers, &ifindex);

	if (driver)
		return driver;
	table_for_each(driver, &node->drivers)
		if (!table_find(&node->channels, &driver->ifindex))
			table_remove(&node->drivers, driver);
	return table_add(&node->drivers, &ifindex);
}

static void driver_observe(struct node *node, uint32_t ifindex,
			   const struct tx_counts *delta)
{
	struct driver *driver = driver_get(node, ifindex);

	if (!driver)
		return;
	driver->unanswered += delta->asked;
	if (delta->acknowledged || delta->failed)
		driver->unanswered = 0;
	if (delta->failed)
		driver_set_tx_status(node, driver, TX_STATUS_RELIABLE);
	else if (delta->acknowledged && driver->tx_status == TX_STATUS_NONE)
		driver_set_tx_status(node, driver, TX_STATUS_UNPROVEN);
	else if (delta->asked && driver->unanswered >= UNANSWERED_LIMIT)
		driver_set_tx_status(node, driver, TX_STATUS_NONE);
}

void node_doubt_tx_status(struct node *node, const struct neighbour *neighbour)
{
	struct driver *driver = table_find(&node->drivers, &neighbour->ifindex);

	if (driver && driver->tx_status == TX_STATUS_UNPROVEN)
		driver_set_tx_status(node, driver, TX_STATUS_UNRELIABLE);
}

/* An event can be read after a later poll, and then holds older counts. */
static uint32_t count_advance(uint32_t *count, uint32_t latest)
{
	uint32_t step = latest - *count;

	if (step > INT32_MAX)
		return 0;
	*count = latest;
	return step;
}

void node_tx_status(struct node *node, const struct neighbour_key *key,
		    const struct tx_counts *counts)
{
	struct neighbour *neighbour = table_find(&node->neighbours, key);
	const struct protocol_ops *protocol = node->setup.protocol;
	struct tx_counts delta;

	if (!neighbour)
		return;
	delta.asked = count_advance(&neighbour->frames.asked, counts->asked);
	delta.acknowledged = count_advance(&neighbour->frames.acknowledged,
					   counts->acknowledged);
	delta.failed = count_advance(&neighbour->frames.failed, counts->failed);
	driver_observe(node, key->ifindex, &delta);
	if (delta.acknowledged)
		neighbour->used_ms = node->now_ms;
	if (neighbour->tx_status != TX_STATUS_UNRELIABLE &&
	    (delta.acknowledged || delta.failed) && protocol->tx_status)
		protocol->tx_status(node->state, neighbour, delta.acknowledged,
				    delta.failed);
	if (counts->is_doubted && protocol->neighbour_doubted)
		protocol->neighbour_doubted(node->state, neighbour);
}

const struct table *node_neighbours(const struct node *node)
{
	return &node->neighbours;
}

struct neighbour *node_find_neighbour(const struct node *node,
				      const struct address *address)
{
	struct neighbour *neighbour, *found = NULL;

	table_for_each(neighbour, &node->neighbours)
		if (address_equal(&neighbour->address, address) &&
		    (!found || neighbour->heard_ms > found->heard_ms))
			found = neighbour;
	return found;
}

struct neighbour *node_find_neighbour_on(const struct node *node,
					 const struct address *address,
					 uint32_t ifindex)
{
	return table_find(&node->neighbours,
			  &(struct neighbour_key){ *address, ifindex });
}

struct link_view node_view_link(const struct node *node,
				const struct neighbour *neighbour)
{
	struct link_view view = { -1, -1, -1, -1 };

	if (node->setup.protocol->view_link)
		node->setup.protocol->view_link(node->state, neighbour, &view);
	return view;
}

void node_keep_neighbour(struct node *node, struct neighbour *neighbour,
			 int64_t lifetime_ms)
{
	if (neighbour->expires_ms < node->now_ms + lifetime_ms)
		neighbour->expires_ms = node->now_ms + lifetime_ms;
	node->expiry.expire = neighbours_expire;
	node_reduce_timer(node, &node->expiry,
			  neighbour->expires_ms - node->now_ms);
}

static void neighbour_set_state(struct node *node,
				const struct neighbour *neighbour,
				enum maras_link_state state)
{
	if (neighbour->ifindex != NODE_ALIAS_IFINDEX)
		node->setup.platform->set_link_state(node->setup.context,
						     neighbour, state);
}

void node_restore_neighbour(struct node *node, struct neighbour *neighbour)
{
	neighbour_set_state(node, neighbour, MARAS_LINK_REACHABLE);
}

void node_excuse_neighbour(struct node *node, struct neighbour *neighbour)
{
	neighbour_set_state(node, neighbour, MARAS_LINK_CONGESTED);
}

void node_fail_neighbour(struct node *node, struct neighbour *neighbour)
{
	neighbour_set_state(node, neighbour, MARAS_LINK_FAILED);
}
