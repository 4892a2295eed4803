// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeps counters that expire: the agents' marks, each family's use of its
 * quota, and hold-downs on fetching code.
 */
#include "protocols/research/marp/marp.h"

struct mark {
	struct mark_key key;
	unsigned int count;
	int64_t expires_ms;
};

struct mark_key mark_key(enum mark_kind kind, const uint8_t *hash,
			 const void *label, size_t length)
{
	struct mark_key key = { .kind = kind };

	memcpy(key.hash, hash, sizeof(key.hash));
	label_append(&key.label, label, length);
	return key;
}

unsigned int mark_count(const struct marp *marp, const struct mark_key *key)
{
	const struct mark *mark = table_find(&marp->marks, key);

	return mark ? mark->count : 0;
}

void mark_add(struct marp *marp, const struct mark_key *key, unsigned int count,
	      int64_t lifetime_ms)
{
	struct mark *mark =
		soft_state_victim(marp->paths.node, &marp->marks, key,
				  offsetof(struct mark, expires_ms));

	if (mark)
		table_remove(&marp->marks, mark);
	mark = table_add(&marp->marks, key);
	if (!mark)
		return;
	mark->count += count;
	mark->expires_ms = marp_now_ms(marp) + lifetime_ms;
	paths_schedule_tick(&marp->paths);
}

void marks_expire(struct marp *marp)
{
	soft_state_expire(&marp->marks, offsetof(struct mark, expires_ms),
			  marp_now_ms(marp) + 1);
	if (marp->marks.count)
		paths_schedule_tick(&marp->paths);
}

void marks_init(struct marp *marp)
{
	table_init(&marp->marks, sizeof(struct mark_key), sizeof(struct mark),
		   MARP_MARK_LIMIT);
}
