// SPDX-License-Identifier: GPL-2.0-only
#include "protocols/research/marp/marp.h"

struct mark {
	struct mark_key key;
	unsigned int count;
	int64_t expires_ms;
};

struct mark_key mark_key(enum mark_kind kind, const uint8_t *hash,
			 const void *token, size_t length)
{
	struct mark_key key = { .kind = kind };

	memcpy(key.hash, hash, sizeof(key.hash));
	token_append(&key.token, token, length);
	return key;
}

unsigned int mark_count(const struct marp *marp, const struct mark_key *key)
{
	const struct mark *mark = table_find(&marp->marks, key);

	return mark ? mark->count : 0;
}

static void marks_make_room(struct marp *marp)
{
	struct mark *mark, *oldest = marp->marks.entries[0];

	node_count(marp->paths.node, NODE_TABLE_FULL);
	table_for_each(mark, &marp->marks)
		if (mark->expires_ms < oldest->expires_ms)
			oldest = mark;
	table_remove(&marp->marks, oldest);
}

void mark_add(struct marp *marp, const struct mark_key *key, unsigned int count,
	      int64_t lifetime_ms)
{
	struct mark *mark;

	if (marp->marks.count == MARP_MARK_LIMIT && !mark_count(marp, key))
		marks_make_room(marp);
	mark = table_add(&marp->marks, key);
	if (!mark)
		return;
	mark->count += count;
	mark->expires_ms = marp_now_ms(marp) + lifetime_ms;
	paths_review_soon(&marp->paths);
}

void marks_expire(struct paths *paths)
{
	struct table *marks = &marp_of(paths)->marks;
	struct mark *mark;

	table_for_each(mark, marks)
		if (mark->expires_ms <= paths_now_ms(paths))
			table_remove(marks, mark);
	if (marks->count)
		paths_review_soon(paths);
}

void marks_init(struct marp *marp)
{
	table_init(&marp->marks, sizeof(struct mark_key), sizeof(struct mark),
		   MARP_MARK_LIMIT);
}
