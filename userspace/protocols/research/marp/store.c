// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeps adopted code on disk, so that a restarted node accepts no older
 * version. Each record is a signed file and a NUL.
 */
#include "protocols/research/marp/marp.h"
#include "protocols/research/common/state_file.h"

#define WRITE_INTERVAL_S 5

static const struct state_file_format format = { "marasagt", 1 };

static unsigned long store_changes(const void *marp)
{
	return ((const struct marp *)marp)->adoptions;
}

static size_t store_write(const void *state, uint8_t *bytes)
{
	uint8_t *at = bytes + STATE_FILE_HEADER_LENGTH;
	const struct marp *marp = state;
	const struct role *role;
	uint32_t count = 0;

	table_for_each(role, &marp->roles) {
		if (!role->adopted.text)
			continue;
		at = mempcpy(at, role->adopted.text, role->adopted.length + 1);
		count++;
	}
	return state_file_finish(&format, bytes, at, count);
}

static enum history_verdict store_read(void *state, const uint8_t *bytes,
				       size_t length)
{
	struct marp *marp = state;
	enum history_verdict verdict;
	struct span records;
	struct error error;
	uint32_t count;

	verdict = state_file_open(&format, (struct span){ bytes, length },
				  &records, &count);
	if (verdict != HISTORY_TAKEN)
		return verdict;
	if (count > MARP_ROLE_LIMIT ||
	    (records.length && records.bytes[records.length - 1]))
		return HISTORY_DAMAGED;
	for (size_t at = 0; at < records.length && count; count--) {
		const char *text = (const char *)records.bytes + at;

		if (roles_load(marp, text, strlen(text), &error))
			node_warn(marp->paths.node,
				  "a stored agent is not used: %s", error.text);
		at += strlen(text) + 1;
	}
	return HISTORY_TAKEN;
}

const struct history_ops marp_history = {
	.max_length =
		STATE_FILE_LENGTH(MARP_ROLE_LIMIT * (AGENT_FILE_MAX + 1UL)),
	.interval_s = WRITE_INTERVAL_S,
	.changes = store_changes,
	.write = store_write,
	.read = store_read,
};
