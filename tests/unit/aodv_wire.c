// SPDX-License-Identifier: GPL-2.0-only
/* AODV's messages as tshark reads them, and the refusal of malformed ones. */
#include <stdio.h>
#include <stdlib.h>

#include "protocols/research/aodv/wire.h"
#include "support/unit.h"

#define HOST(last)                                         \
	{                                                  \
		{                                          \
			[10] = 0xff, 0xff, 192, 0, 2, last \
		}                                          \
	}

#define FIELDS                                                           \
	"-e aodv.type -e aodv.flags.rreq_gratuitous "                    \
	"-e aodv.flags.rreq_destinationonly -e aodv.flags.rreq_unknown " \
	"-e aodv.flags.rrep_ack -e aodv.flags.rerr_nodelete "            \
	"-e aodv.hopcount -e aodv.rreq_id -e aodv.dest_ip "              \
	"-e aodv.unreach_dest_ip -e aodv.dest_seqno -e aodv.orig_ip "    \
	"-e aodv.orig_seqno -e aodv.lifetime -e _ws.malformed -e _ws.expert"

static const struct aodv_message examples[] = {
	{ AODV_REQUEST, .request = { true, false, false, 3, 70000, HOST(9),
				     4000000000, HOST(1), 6, false } },
	{ AODV_REQUEST, .request = { false, true, false, 0, 1, HOST(9), 2,
				     HOST(1), 3, false } },
	{ AODV_REQUEST, .request = { false, false, true, 0, 1, HOST(9), 0,
				     HOST(1), 3, false } },
	{ AODV_REPLY, .reply = { true, 2, HOST(9), 77, HOST(1), 6000 } },
	{ AODV_ERROR,
	  .error = { true, 2, { { HOST(8), 5 }, { HOST(9), 78 } } } },
	{ .type = AODV_REPLY_ACK },
};

#define EXAMPLES (sizeof(examples) / sizeof(*examples))

/* Passes the messages through tshark, and returns what it prints. */
static const char *dissect(const struct aodv_message *messages, size_t count,
			   enum family family, const char *fields)
{
	static char output[1024];
	char *command;
	size_t size;
	FILE *stream = open_memstream(&command, &size);

	fputs("printf '", stream);
	for (size_t i = 0; i < count; i++) {
		uint8_t bytes[AODV_MAX_LENGTH];
		size_t length = aodv_wire_write(&messages[i], bytes, family);

		fputs("000000", stream);
		for (size_t at = 0; at < length; at++)
			fprintf(stream, " %02x", bytes[at]);
		fputs("\\n", stream);
	}
	/* Newer versions spell flags out. */
	fprintf(stream,
		"' | text2pcap -q %s -u 654,654 - - | tshark -r - -T fields -E 'separator=;' %s"
		" | sed 's/True/1/g; s/False/0/g'",
		family == FAMILY_IPV6 ? "-6 2001:db8::2,2001:db8::1" : "",
		fields);
	fclose(stream);
	stream = popen(command, "r"); /* NOLINT(cert-env33-c): our own text */
	free(command);
	if (!stream)
		abort();
	output[fread(output, 1, sizeof(output) - 1, stream)] = '\0';
	assert_int_equal(pclose(stream), 0);
	return output;
}

TEST(tshark_reads_every_message)
{
	assert_int_equal(AODV_PORT, 654);
	assert_string_equal(
		dissect(examples, EXAMPLES, FAMILY_IPV4, FIELDS),
		"1;1;0;0;;;3;70000;192.0.2.9;;4000000000;192.0.2.1;6;;;\n"
		"1;0;1;0;;;0;1;192.0.2.9;;2;192.0.2.1;3;;;\n"
		"1;0;0;1;;;0;1;192.0.2.9;;0;192.0.2.1;3;;;\n"
		"2;;;;1;;2;;192.0.2.9;;77;192.0.2.1;;6000;;\n"
		"3;;;;;1;;;;192.0.2.8,192.0.2.9;5,78;;;;;\n"
		"4;;;;;;;;;;;;;;;\n");
}

TEST(tshark_reads_ipv6)
{
	struct aodv_message message = { AODV_REPLY, .reply.lifetime_ms = 6000 };

	address_parse(&message.reply.destination, "2001:db8::9");
	address_parse(&message.reply.originator, "2001:db8::1");
	assert_string_equal(
		dissect(&message, 1, FAMILY_IPV6,
			"-e aodv.dest_ipv6 -e aodv.orig_ipv6 -e aodv.lifetime"),
		"2001:db8::9;2001:db8::1;6000\n");
}

TEST(reads_what_it_writes)
{
	for (size_t i = 0; i < EXAMPLES; i++) {
		uint8_t bytes[AODV_MAX_LENGTH], again[AODV_MAX_LENGTH];
		size_t length = aodv_wire_write(&examples[i], bytes,
						FAMILY_IPV4);
		struct aodv_message message;

		assert_true(
			aodv_wire_read(&message, bytes, length, FAMILY_IPV4));
		assert_int_equal(aodv_wire_write(&message, again, FAMILY_IPV4),
				 length);
		assert_memory_equal(bytes, again, length);
	}
}

/* Reads from a buffer of just that size, so that an overrun is caught. */
static bool is_read(const uint8_t *bytes, size_t length)
{
	uint8_t *copy = malloc(length + 1);
	struct aodv_message message;
	bool result;

	memcpy(copy + 1, bytes, length);
	result = aodv_wire_read(&message, copy + 1, length, FAMILY_IPV4);
	free(copy);
	return result;
}

TEST(refuses_malformed)
{
	for (size_t i = 0; i < EXAMPLES; i++) {
		uint8_t bytes[AODV_MAX_LENGTH] = { 0 };
		size_t length = aodv_wire_write(&examples[i], bytes,
						FAMILY_IPV4);

		for (size_t cut = 0; cut < length; cut++)
			assert_false(is_read(bytes, cut));
		assert_false(is_read(bytes, length + 1));
	}
	assert_false(is_read((uint8_t[]){ AODV_ERROR, 0, 0, 0 }, 4));
	assert_false(is_read((uint8_t[24]){ 5 }, 24));
}

TEST(skips_only_optional_extensions)
{
	uint8_t bytes[26] = { AODV_REPLY, [20] = 1, 4 };

	assert_true(is_read(bytes, 26));
	assert_false(is_read(bytes, 25));
	bytes[20] = 128;
	assert_false(is_read(bytes, 26));
}
