// SPDX-License-Identifier: GPL-2.0-only
/*
 * Spreads signed code. A node advertises what it has adopted, which reaches
 * even the nodes that no agent visits, and fetches a file from one neighbour,
 * one chunk at a time.
 */
#include <sys/param.h>

#include "protocols/research/marp/marp.h"

#define FIRST_ADVERT_MS 250
#define LAST_ADVERT_MS 32000
#define CHUNK_LENGTH 512
#define RETRY_MS 200
#define TRIES 10
/* After a fetch, that neighbour is not asked for that code for this long. */
#define HOLD_DOWN_MS 2000
#define REFUSED_HOLD_DOWN_MS 60000

static void advert_wait(struct role *role)
{
	struct node *node = role->marp->paths.node;

	node_start_timer(node, &role->advert,
			 role->advert_ms - prng_below(node_prng(node),
						      role->advert_ms / 2));
}

static void advert_send(struct timer *timer)
{
	struct role *role = container_of(timer, struct role, advert);
	struct message_writer writer;

	wire_begin(role->marp, &writer, MARP_ADVERT);
	wire_add_code(&writer, &role->adopted);
	paths_transmit(&role->marp->paths, NULL, &writer, 0);
	role->advert_ms = MIN(2 * role->advert_ms, LAST_ADVERT_MS);
	advert_wait(role);
}

void adverts_start(struct role *role)
{
	role->advert.expire = advert_send;
	role->advert_ms = FIRST_ADVERT_MS;
	advert_wait(role);
}

static void send_chunk(struct marp *marp, const struct address *to,
		       const struct agent_file *file, uint32_t offset)
{
	struct message_writer writer;

	wire_begin(marp, &writer, MARP_CHUNK);
	message_add(&writer, MARP_TLV_HASH, file->name.hash, AGENT_HASH_LENGTH);
	message_add_number(&writer, MARP_TLV_OFFSET, offset);
	message_add_number(&writer, MARP_TLV_LENGTH, file->length);
	message_add(&writer, MARP_TLV_BYTES, file->text + offset,
		    MIN(CHUNK_LENGTH, file->length - offset));
	paths_transmit(&marp->paths, to, &writer, 0);
}

bool fetch_receive_request(struct marp *marp, const struct address *from,
			   const struct message *message)
{
	uint8_t hash[AGENT_HASH_LENGTH];
	const struct role *role;
	uint32_t offset;

	if (!wire_read_hash(message, hash) ||
	    !message_number(message, MARP_TLV_OFFSET, &offset))
		return false;
	table_for_each(role, &marp->roles)
		if (offset < role->adopted.length &&
		    memcmp(role->adopted.name.hash, hash, sizeof(hash)) == 0)
			send_chunk(marp, from, &role->adopted, offset);
	return true;
}

struct fetch {
	uint8_t hash[AGENT_HASH_LENGTH];
	struct marp *marp;
	struct address from;
	unsigned int tries;
	struct timer timer;
	size_t length;
	char text[AGENT_FILE_MAX + 1];
};

static struct mark_key hold_down_key(const uint8_t *hash,
				     const struct address *from)
{
	return mark_key(MARK_OF_HOLD_DOWN, hash, from, sizeof(*from));
}

static void fetch_end(struct fetch *fetch, int64_t hold_down_ms)
{
	struct mark_key source = hold_down_key(fetch->hash, &fetch->from);

	mark_add(fetch->marp, &source, 1, hold_down_ms);
	tasks_release(fetch->marp, fetch->hash);
	timer_stop(&fetch->timer);
	table_remove(&fetch->marp->fetches, fetch);
}

static void fetch_request(struct timer *timer)
{
	struct fetch *fetch = container_of(timer, struct fetch, timer);
	struct marp *marp = fetch->marp;
	struct message_writer writer;

	if (fetch->tries++ == TRIES) {
		fetch_end(fetch, HOLD_DOWN_MS);
		return;
	}
	wire_begin(marp, &writer, MARP_FETCH);
	message_add(&writer, MARP_TLV_HASH, fetch->hash, sizeof(fetch->hash));
	message_add_number(&writer, MARP_TLV_OFFSET, fetch->length);
	paths_transmit(&marp->paths, &fetch->from, &writer, 0);
	node_start_timer(marp->paths.node, timer, RETRY_MS);
}

/* Each neighbour serves one fetch at a time, so that none can fill the table. */
static bool fetches_use(const struct marp *marp, const struct address *from)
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
	struct mark_key source = hold_down_key(name->hash, from);
	struct fetch *fetch;

	if (!roles_want(marp, name) || mark_count(marp, &source))
		return false;
	if (table_find(&marp->fetches, name->hash))
		return true;
	if (fetches_use(marp, from))
		return false;
	fetch = soft_state_add(marp->paths.node, &marp->fetches, name->hash);
	if (!fetch)
		return false;
	fetch->marp = marp;
	fetch->from = *from;
	fetch->timer.expire = fetch_request;
	fetch_request(&fetch->timer);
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
	fetch_end(fetch, failed ? REFUSED_HOLD_DOWN_MS : HOLD_DOWN_MS);
}

bool fetch_receive_chunk(struct marp *marp, const struct address *from,
			 const struct message *message)
{
	uint8_t hash[AGENT_HASH_LENGTH];
	uint32_t offset, length;
	struct fetch *fetch;
	struct span chunk;

	if (!wire_read_hash(message, hash) ||
	    !message_number(message, MARP_TLV_OFFSET, &offset) ||
	    !message_number(message, MARP_TLV_LENGTH, &length) ||
	    !message_find(message, MARP_TLV_BYTES, &chunk) || !chunk.length ||
	    length > AGENT_FILE_MAX || offset > length ||
	    chunk.length > length - offset)
		return false;
	fetch = table_find(&marp->fetches, hash);
	if (!fetch || !address_equal(&fetch->from, from) ||
	    offset != fetch->length)
		return true;
	memcpy(fetch->text + offset, chunk.bytes, chunk.length);
	fetch->length += chunk.length;
	fetch->tries = 0;
	if (fetch->length == length)
		fetch_finish(fetch);
	else
		fetch_request(&fetch->timer);
	return true;
}

void fetches_init(struct marp *marp)
{
	table_init(&marp->fetches, AGENT_HASH_LENGTH, sizeof(struct fetch),
		   MARP_FETCH_LIMIT);
}
