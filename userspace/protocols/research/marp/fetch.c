// SPDX-License-Identifier: GPL-2.0-only
/* Asks one neighbour for one piece at a time, until it has the file. */
#include "protocols/research/marp/marp.h"

#define RETRY_MS 200
#define TRIES 10
/* How long that neighbour is not asked for that code again. */
#define AFTER_SILENCE_MS 2000
#define AFTER_REFUSAL_MS 60000

struct fetch {
	uint8_t hash[AGENT_HASH_LENGTH];
	struct marp *marp;
	struct address from;
	unsigned int tries;
	struct timer timer;
	size_t length;
	char text[AGENT_FILE_MAX + 1];
};

static struct mark_key source_key(const uint8_t *hash,
				  const struct address *from)
{
	return mark_key(MARK_OF_BAD_SOURCE, hash, from, sizeof(*from));
}

static void fetch_end(struct fetch *fetch, int64_t shunned_ms)
{
	struct mark_key source = source_key(fetch->hash, &fetch->from);

	mark_add(fetch->marp, &source, 1, shunned_ms);
	errands_release(fetch->marp, fetch->hash);
	timer_stop(&fetch->timer);
	table_remove(&fetch->marp->fetches, fetch);
}

static void fetch_ask(struct timer *timer)
{
	struct fetch *fetch = container_of(timer, struct fetch, timer);
	struct marp *marp = fetch->marp;
	struct message_writer writer;

	if (fetch->tries++ == TRIES) {
		fetch_end(fetch, AFTER_SILENCE_MS);
		return;
	}
	wire_begin(marp, &writer, MARP_FETCH);
	message_add(&writer, MARP_TLV_HASH, fetch->hash, sizeof(fetch->hash));
	message_add_number(&writer, MARP_TLV_OFFSET, fetch->length);
	paths_post(&marp->paths, &fetch->from, &writer, 0);
	node_start_timer(marp->paths.node, timer, RETRY_MS);
}

/* One at a time from each neighbour, so that none can take every place. */
static bool fetches_ask(const struct marp *marp, const struct address *from)
{
	const struct fetch *fetch;

	table_for_each(fetch, &marp->fetches)
		if (address_equal(&fetch->from, from))
			return true;
	return false;
}

bool fetch_start(struct marp *marp, const struct agent_name *name,
		 const struct address *from)
{
	struct mark_key source = source_key(name->hash, from);
	struct fetch *fetch;

	if (!roles_want(marp, name) || mark_count(marp, &source))
		return false;
	if (table_find(&marp->fetches, name->hash))
		return true;
	if (fetches_ask(marp, from))
		return false;
	fetch = table_add(&marp->fetches, name->hash);
	if (!fetch) {
		node_count(marp->paths.node, NODE_TABLE_FULL);
		return false;
	}
	fetch->marp = marp;
	fetch->from = *from;
	fetch->timer.expire = fetch_ask;
	fetch_ask(&fetch->timer);
	return true;
}

static void fetch_finish(struct fetch *fetch)
{
	struct agent_file file;
	struct error error;
	bool failed =
		agent_file_parse(&file, fetch->text, fetch->length, &error) ||
		memcmp(file.name.hash, fetch->hash, sizeof(fetch->hash)) != 0 ||
		roles_adopt(fetch->marp, &file, &error);

	if (failed)
		node_count(fetch->marp->paths.node, MARP_AGENTS_REFUSED);
	fetch_end(fetch, failed ? AFTER_REFUSAL_MS : AFTER_SILENCE_MS);
}

bool fetch_receive_piece(struct marp *marp, const struct address *from,
			 const struct message *message)
{
	uint8_t hash[AGENT_HASH_LENGTH];
	uint32_t offset, length;
	struct fetch *fetch;
	struct span piece;

	if (!wire_read_hash(message, hash) ||
	    !message_number(message, MARP_TLV_OFFSET, &offset) ||
	    !message_number(message, MARP_TLV_LENGTH, &length) ||
	    !message_find(message, MARP_TLV_BYTES, &piece) || !piece.length ||
	    length > AGENT_FILE_MAX || offset > length ||
	    piece.length > length - offset)
		return false;
	fetch = table_find(&marp->fetches, hash);
	if (!fetch || !address_equal(&fetch->from, from) ||
	    offset != fetch->length)
		return true;
	memcpy(fetch->text + offset, piece.bytes, piece.length);
	fetch->length += piece.length;
	fetch->tries = 0;
	if (fetch->length == length)
		fetch_finish(fetch);
	else
		fetch_ask(&fetch->timer);
	return true;
}

void fetches_init(struct marp *marp)
{
	table_init(&marp->fetches, AGENT_HASH_LENGTH, sizeof(struct fetch),
		   MARP_FETCH_LIMIT);
}
