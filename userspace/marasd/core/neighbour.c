// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/core/neighbour.h"

#include "marasd/auth/peer.h"

#define LEAST_LIFETIME_MS 3000
/* A neighbour's new link address is taken from its first packet after this. */
#define REFRESH_MS 2000
/* A flood of invented senders churns the rest of the table, and no more. */
#define SETTLED_LIMIT (NEIGHBOUR_LIMIT * 3 / 4)
/* Data counts as a control packet heard this much later. */
#define USE_BONUS_MS 30000
#define DISPLACEMENTS_PER_S 100
#define POLL_MS 1000
#define DRIVER_LIMIT 64
/* After this many frames with no report, the driver is taken to give none. */
#define UNANSWERED_LIMIT 16

struct driver {
	uint32_t ifindex;
	uint32_t unanswered;
	enum reports reports;
};

void neighbour_drop(struct node *node, struct neighbour *neighbour)
{
	node->setup.protocol->neighbour_lost(node->state, neighbour);
	if (neighbour->ifindex != NODE_ALIAS_IFINDEX)
		node->setup.platform->delete_neighbour(node->setup.context,
						       neighbour);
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
			node_hasten_timer(node, timer,
					  neighbour->expires_ms - node->now_ms);
		else
			neighbour_drop(node, neighbour);
	}
}

static void neighbours_poll(struct timer *timer)
{
	struct node *node = container_of(timer, struct node, poll);

	node->setup.platform->poll_frames(node->setup.context);
}

void neighbours_init(struct node *node)
{
	table_init(&node->neighbours, sizeof(struct neighbour_key),
		   sizeof(struct neighbour) +
			   node->setup.protocol->neighbour_size,
		   NEIGHBOUR_LIMIT);
	table_init(&node->drivers, sizeof(uint32_t), sizeof(struct driver),
		   DRIVER_LIMIT);
	node->expiry.expire = neighbours_expire;
	node->poll.expire = neighbours_poll;
}

void neighbours_clear(struct node *node)
{
	table_clear(&node->neighbours);
	table_clear(&node->drivers);
}

void neighbours_poll_soon(struct node *node)
{
	if (node->setup.protocol->link_report)
		node_hasten_timer(node, &node->poll, POLL_MS);
}

static bool neighbour_refresh(struct node *node, struct neighbour *neighbour)
{
	peer_vouch(node, neighbour);
	neighbour->refreshed_ms = node->now_ms;
	return neighbour->ifindex == NODE_ALIAS_IFINDEX ||
	       node->setup.platform->set_neighbour(node->setup.context,
						   neighbour);
}

static int64_t neighbour_standing_ms(const struct neighbour *neighbour)
{
	if (neighbour->used_ms &&
	    neighbour->used_ms + USE_BONUS_MS > neighbour->heard_ms)
		return neighbour->used_ms + USE_BONUS_MS;
	return neighbour->heard_ms;
}

static void neighbours_make_room(struct node *node)
{
	struct neighbour *neighbour, *least = NULL;

	node_count(node, NODE_TABLE_FULL);
	if (!budget_spend(&node->displacements, node, DISPLACEMENTS_PER_S))
		return;
	table_for_each(neighbour, &node->neighbours)
		if (neighbour->is_on_trial &&
		    (!least || neighbour_standing_ms(neighbour) <
				       neighbour_standing_ms(least)))
			least = neighbour;
	if (least)
		neighbour_drop(node, least);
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
	neighbour->is_on_trial = true;
	if (!neighbour_refresh(node, neighbour)) {
		table_remove(&node->neighbours, neighbour);
		return NULL;
	}
	neighbour->reports = driver ? driver->reports : REPORTS_NONE;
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
		neighbour->is_on_trial = false;
	neighbour->heard_ms = node->now_ms;
	node_keep_neighbour(node, neighbour, LEAST_LIFETIME_MS);
	return neighbour;
}

static void driver_set_reports(struct node *node, struct driver *driver,
			       enum reports reports)
{
	struct neighbour *neighbour;

	driver->reports = reports;
	table_for_each(neighbour, &node->neighbours)
		if (neighbour->ifindex == driver->ifindex)
			neighbour->reports = reports;
}

static void driver_observe(struct node *node, uint32_t ifindex,
			   const struct frame_counts *news)
{
	struct driver *driver = table_add(&node->drivers, &ifindex);

	if (!driver)
		return;
	driver->unanswered += news->asked;
	if (news->acknowledged || news->failed)
		driver->unanswered = 0;
	if (news->failed)
		driver_set_reports(node, driver, REPORTS_TRUE);
	else if (news->acknowledged && driver->reports == REPORTS_NONE)
		driver_set_reports(node, driver, REPORTS_UNPROVEN);
	else if (news->asked && driver->unanswered >= UNANSWERED_LIMIT)
		driver_set_reports(node, driver, REPORTS_NONE);
}

void node_doubt_reports(struct node *node, const struct neighbour *neighbour)
{
	struct driver *driver = table_find(&node->drivers, &neighbour->ifindex);

	if (driver && driver->reports == REPORTS_UNPROVEN)
		driver_set_reports(node, driver, REPORTS_FALSE);
}

/* An event can be read after a later poll, and then holds no news. */
static uint32_t count_advance(uint32_t *count, uint32_t latest)
{
	uint32_t step = latest - *count;

	if (step > INT32_MAX)
		return 0;
	*count = latest;
	return step;
}

void node_frames(struct node *node, const struct neighbour_key *key,
		 const struct frame_counts *counts)
{
	struct neighbour *neighbour = table_find(&node->neighbours, key);
	const struct protocol_ops *protocol = node->setup.protocol;
	struct frame_counts news;

	if (!neighbour)
		return;
	news.asked = count_advance(&neighbour->frames.asked, counts->asked);
	news.acknowledged = count_advance(&neighbour->frames.acknowledged,
					  counts->acknowledged);
	news.failed = count_advance(&neighbour->frames.failed, counts->failed);
	driver_observe(node, key->ifindex, &news);
	if (news.acknowledged)
		neighbour->used_ms = node->now_ms;
	if (neighbour->reports != REPORTS_FALSE &&
	    (news.acknowledged || news.failed) && protocol->link_report)
		protocol->link_report(node->state, neighbour, news.acknowledged,
				      news.failed);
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

void node_keep_neighbour(struct node *node, struct neighbour *neighbour,
			 int64_t lifetime_ms)
{
	if (neighbour->expires_ms < node->now_ms + lifetime_ms)
		neighbour->expires_ms = node->now_ms + lifetime_ms;
	node_hasten_timer(node, &node->expiry,
			  neighbour->expires_ms - node->now_ms);
}

void node_restore_neighbour(struct node *node, struct neighbour *neighbour)
{
	neighbour_refresh(node, neighbour);
}
