// SPDX-License-Identifier: GPL-2.0-only
/* No agent runs inside another, or while the paths are being changed. */
#include "protocols/research/marp/marp.h"

/* After this, an agent runs with the code that the node has. */
#define CODE_WAIT_MS 1000
/* Strangers' agents that wait for code must leave room for the node's own. */
#define WAITING_LIMIT (MARP_ERRAND_LIMIT / 2)

struct errand {
	uint32_t serial;
	struct marp *marp;
	struct cargo cargo;
	struct address from;
	uint8_t awaited_hash[AGENT_HASH_LENGTH];
	struct timer timer;
};

static void errand_run(struct timer *timer)
{
	struct errand *errand = container_of(timer, struct errand, timer);

	residents_deliver(errand->marp, &errand->cargo,
			  address_is_any(&errand->from) ? NULL : &errand->from);
	table_remove(&errand->marp->errands, errand);
}

void errand_add(struct marp *marp, const struct cargo *cargo,
		const struct address *from, const uint8_t *awaited_hash)
{
	struct errand *errand = NULL;

	marp->errand_serial++;
	if (!awaited_hash || marp->errands.count < WAITING_LIMIT)
		errand = table_add(&marp->errands, &marp->errand_serial);
	if (!errand) {
		node_count(marp->paths.node, NODE_TABLE_FULL);
		return;
	}
	errand->marp = marp;
	errand->cargo = *cargo;
	if (from)
		errand->from = *from;
	if (awaited_hash)
		memcpy(errand->awaited_hash, awaited_hash, AGENT_HASH_LENGTH);
	errand->timer.expire = errand_run;
	node_start_timer(marp->paths.node, &errand->timer,
			 awaited_hash ? CODE_WAIT_MS : 0);
}

void errands_release(struct marp *marp, const uint8_t *hash)
{
	struct errand *errand;

	table_for_each(errand, &marp->errands)
		if (memcmp(errand->awaited_hash, hash, AGENT_HASH_LENGTH) == 0)
			node_reduce_timer(marp->paths.node, &errand->timer, 0);
}

void errands_init(struct marp *marp)
{
	table_init(&marp->errands, sizeof(marp->errand_serial),
		   sizeof(struct errand), MARP_ERRAND_LIMIT);
}
