// SPDX-License-Identifier: GPL-2.0-only
/* An agent's file, the stored agents, and a state or message for each installed agent. */
#include <sys/param.h>

#include "fuzz/common/fuzz.h"
#include "protocols/research/common/state_file.h"
#include "support/marp_mesh.h"

static const char *const roles[] = { "host", "discovery", "probe",
				     "maintenance" };

static void try_as_file(const uint8_t *bytes, size_t size)
{
	uint8_t *stored = calloc(1, STATE_FILE_LENGTH(size + 1));
	char *text = memcpy(stored + STATE_FILE_HEADER_LENGTH, bytes, size);
	struct error error = { "" };
	size_t length;

	if (roles_load(marp_mesh_node(1), text, size, &error))
		fuzz_require(error.text[0]);
	length = state_file_finish(&(struct state_file_format){ "marasagt", 1 },
				   stored, (uint8_t *)text + size + 1, 2);
	fuzz_require(marp_history.read(marp_mesh_node(2), stored, length) ==
		     HISTORY_TAKEN);
	free(stored);
}

static void try_as_value(const uint8_t *bytes, size_t size)
{
	struct envelope envelope = {
		.ends_ms = marp_now_ms(marp_mesh_node(1)) + MARP_LIFETIME_MS,
		.value.length = MIN(size, VALUE_MAX_LENGTH)
	};
	struct address from = network_address(0);

	memcpy(envelope.value.bytes, bytes, envelope.value.length);
	for (size_t i = 0; i < sizeof(roles) / sizeof(*roles); i++) {
		agent_role_parse(&envelope.role, roles[i], strlen(roles[i]));
		envelope_deliver(marp_mesh_node(1), &envelope, &from);
	}
	label_append(&envelope.addressee, "maintenance", strlen("maintenance"));
	envelope_deliver(marp_mesh_node(1), &envelope, &from);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	struct network *network = marp_mesh_start(NULL, "01 12");

	network_wake(network, 1);
	try_as_file(bytes, size);
	try_as_value(bytes, size);
	network_wake(network, 1);
	network_run(network, 300);
	fuzz_require(!marp_mesh_count(NODE_MALFORMED));
	return marp_mesh_stop();
}

static void seed_value(void *context, int from, int to,
		       const struct datagram *datagram)
{
	struct message message = network_first_message(datagram);
	struct span value;

	if (message_find(&message, MARP_TLV_VALUE, &value))
		fuzz_seed(value.bytes, value.length);
}

void fuzz_make_seeds(void)
{
	struct network *network = marp_mesh_start("improvement=0", "01 12");

	network_set_tap(network, seed_value, NULL);
	network_flow(network, 0, 2, 500);
	fuzz_seed_text(marp_mesh_signed("probe", 2, "return"));
	marp_mesh_stop();
}
