// SPDX-License-Identifier: GPL-2.0-only
/*
 * Queues agents and messages, so that no agent runs inside another or while the
 * paths are changing.
 */
#include "protocols/research/marp/marp.h"

/* An agent waits this long for its code, and then runs with what the node has. */
#define CODE_WAIT_MS 1000
/* Other nodes' agents that wait for code must leave room for this node's own. */
#define WAITING_LIMIT (MARP_TASK_LIMIT / 2)

struct task {
	uint32_t id;
	struct marp *marp;
	struct envelope envelope;
	struct address from;
	uint8_t awaited_hash[AGENT_HASH_LENGTH];
	struct timer timer;
};

static void task_run(struct timer *timer)
{
	struct task *task = container_of(timer, struct task, timer);

	envelope_deliver(task->marp, &task->envelope,
			 address_is_any(&task->from) ? NULL : &task->from);
	table_remove(&task->marp->tasks, task);
}

void task_add(struct marp *marp, const struct envelope *envelope,
	      const struct address *from, const uint8_t *awaited_hash)
{
	struct task *task = NULL;

	marp->task_id++;
	if (!awaited_hash || marp->tasks.count < WAITING_LIMIT)
		task = table_add(&marp->tasks, &marp->task_id);
	if (!task) {
		node_count(marp->paths.node, NODE_TABLE_FULL);
		return;
	}
	task->marp = marp;
	task->envelope = *envelope;
	if (from)
		task->from = *from;
	if (awaited_hash)
		memcpy(task->awaited_hash, awaited_hash, AGENT_HASH_LENGTH);
	task->timer.expire = task_run;
	node_start_timer(marp->paths.node, &task->timer,
			 awaited_hash ? CODE_WAIT_MS : 0);
}

void tasks_release(struct marp *marp, const uint8_t *hash)
{
	struct task *task;

	table_for_each(task, &marp->tasks)
		if (memcmp(task->awaited_hash, hash, AGENT_HASH_LENGTH) == 0)
			node_reduce_timer(marp->paths.node, &task->timer, 0);
}

void tasks_init(struct marp *marp)
{
	table_init(&marp->tasks, sizeof(marp->task_id), sizeof(struct task),
		   MARP_TASK_LIMIT);
}
