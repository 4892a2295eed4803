// SPDX-License-Identifier: GPL-2.0-only
/*
 * Compares the neighbours' link addresses, which only the module knows. A node
 * that changes its IP address is two neighbours for a while. So it takes two
 * that are both heard again to make a conflict.
 */
#include "marasd/router/link_conflict.h"

#include "marasd/linux/log.h"

#define REVIEW_MS 5000

struct link_key {
	uint32_t ifindex;
	uint8_t address[LINK_ADDRESS_LENGTH];
	uint8_t unused[2];
};

struct link_users {
	struct link_key key;
	/* How many neighbours have had it, and since when. */
	unsigned int count;
	int64_t since_ms;
	bool is_conflict;
	/* Within a review: how many have it, and up to two of them heard after @since_ms. */
	unsigned int found;
	unsigned int heard;
	struct address addresses[2];
};

static struct link_key link_key_of(const struct module_neighbour *neighbour)
{
	struct link_key key = { .ifindex = neighbour->key.ifindex };

	memcpy(key.address, neighbour->link_address, sizeof(key.address));
	return key;
}

static void users_add(void *context, const struct module_neighbour *known)
{
	static const uint8_t tunnel[LINK_ADDRESS_LENGTH];
	struct link_conflicts *conflicts = context;
	const struct neighbour *neighbour =
		table_find(node_neighbours(conflicts->node), &known->key);
	struct link_key key = link_key_of(known);
	struct link_users *users;

	if (!neighbour || memcmp(key.address, tunnel, sizeof(tunnel)) == 0)
		return;
	users = table_add(&conflicts->links, &key);
	if (!users)
		return;
	users->found++;
	if (neighbour->heard_ms > users->since_ms && users->heard < 2)
		users->addresses[users->heard++] = neighbour->address;
}

static void users_judge(const struct link_conflicts *conflicts,
			struct link_users *users)
{
	const uint8_t *link = users->key.address;

	if (users->found != users->count) {
		users->count = users->found;
		users->since_ms = node_now_ms(conflicts->node);
		users->is_conflict = false;
	} else if (users->heard == 2 && !users->is_conflict) {
		users->is_conflict = true;
		log_warning(
			"%s and %s on %s both have the MAC address %02x:%02x:%02x:%02x:%02x:%02x, so each takes the other's packets; on one of them, run \"ip link set INTERFACE address MAC\"",
			address_string(&users->addresses[0]),
			address_string(&users->addresses[1]),
			interfaces_name(&conflicts->host->interfaces,
					users->key.ifindex),
			link[0], link[1], link[2], link[3], link[4], link[5]);
	}
	users->found = 0;
	users->heard = 0;
}

static void conflicts_review(struct timer *timer)
{
	struct link_conflicts *conflicts =
		container_of(timer, struct link_conflicts, timer);
	struct link_users *users;

	if (node_neighbours(conflicts->node)->count > 1)
		module_get_neighbours(conflicts->host->module, users_add,
				      conflicts);
	table_for_each(users, &conflicts->links) {
		if (users->found)
			users_judge(conflicts, users);
		else
			table_remove(&conflicts->links, users);
	}
	node_start_timer(conflicts->node, timer, REVIEW_MS);
}

void link_conflicts_start(struct link_conflicts *conflicts, struct host *host,
			  struct node *node)
{
	*conflicts = (struct link_conflicts){
		.host = host, .node = node, .timer.expire = conflicts_review
	};
	table_init(&conflicts->links, sizeof(struct link_key),
		   sizeof(struct link_users), NEIGHBOUR_LIMIT);
	node_start_timer(node, &conflicts->timer, REVIEW_MS);
}

void link_conflicts_stop(struct link_conflicts *conflicts)
{
	timer_stop(&conflicts->timer);
	table_clear(&conflicts->links);
}

bool link_conflicts_has(const struct link_conflicts *conflicts,
			const struct module_neighbour *neighbour)
{
	struct link_key key = link_key_of(neighbour);
	const struct link_users *users = table_find(&conflicts->links, &key);

	return users && users->is_conflict;
}
