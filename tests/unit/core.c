// SPDX-License-Identifier: GPL-2.0-only
/* Tables, timers and addresses. */
#include "marasd/core/protocol.h"
#include "support/unit.h"

#define KEYS 200
#define LIMIT 90
#define TIMERS 50

struct item {
	uint8_t key;
	int value;
};

struct alarm {
	struct timer timer;
	/* What the queue should think; 0 if stopped. */
	int64_t due_ms;
	unsigned int order;
};

static struct timer_queue queue;
static struct alarm last_rung;

TEST(table_against_an_array)
{
	struct item *items[KEYS] = { 0 }, *item;
	unsigned int refusals = 0;
	struct table table;
	struct prng prng;
	size_t count = 0;

	prng_seed(&prng, 1, 0);
	table_init(&table, sizeof(uint8_t), sizeof(struct item), LIMIT);
	for (int step = 0; step < 20000; step++) {
		uint8_t key = prng_below(&prng, KEYS);

		assert_ptr_equal(table_find(&table, &key), items[key]);
		item = table_add(&table, &key);
		if (items[key]) {
			assert_ptr_equal(item, items[key]);
			table_remove(&table, item);
			items[key] = NULL;
			count--;
		} else if (count == LIMIT) {
			assert_null(item);
			refusals++;
		} else {
			assert_int_equal(item->value++, 0);
			items[key] = item;
			count++;
		}
		assert_int_equal(table.count, count);
	}
	assert_int_not_equal(refusals, 0);
	table_clear(&table);
}

TEST(table_walk_may_remove)
{
	struct table table;
	struct item *item;
	int expected = 9;

	table_init(&table, sizeof(uint8_t), sizeof(struct item), LIMIT);
	for (int i = 0; i < 10; i++)
		table_add(&table, &(uint8_t){ i * 7 % 10 });
	table_for_each(item, &table) {
		assert_int_equal(item->key, expected--);
		if (item->key % 3)
			table_remove(&table, item);
	}
	assert_int_equal(expected, -1);
	assert_int_equal(table.count, 4);
	table_clear(&table);
	assert_non_null(table_add(&table, &(uint8_t){ 1 }));
	table_clear(&table);
}

/* Of two that are due together, the one started first rings first. */
static void ring(struct timer *timer)
{
	struct alarm *alarm = container_of(timer, struct alarm, timer);

	assert_false(timer_is_running(timer));
	assert_true(alarm->due_ms > last_rung.due_ms ||
		    (alarm->due_ms == last_rung.due_ms &&
		     alarm->order > last_rung.order));
	last_rung = *alarm;
	alarm->due_ms = 0;
}

TEST(timers_ring_in_order)
{
	struct alarm alarms[TIMERS] = { 0 };
	struct prng prng;

	prng_seed(&prng, 1, 0);
	timer_queue_init(&queue);
	for (unsigned int now_ms = 1; now_ms < 5000; now_ms++) {
		struct alarm *alarm = &alarms[prng_below(&prng, TIMERS)];
		int64_t next_ms = TIME_NEVER;

		alarm->timer.expire = ring;
		alarm->order = now_ms;
		alarm->due_ms = now_ms % 5 ? now_ms + prng_below(&prng, 40) : 0;
		if (alarm->due_ms)
			timer_start(&queue, &alarm->timer, alarm->due_ms);
		else
			timer_stop(&alarm->timer);
		timer_queue_run(&queue, now_ms);
		for (int i = 0; i < TIMERS; i++)
			if (alarms[i].due_ms && alarms[i].due_ms < next_ms)
				next_ms = alarms[i].due_ms;
		assert_true(next_ms > now_ms);
		assert_int_equal(timer_queue_next_ms(&queue), next_ms);
	}
}

TEST(addresses_as_text)
{
	static const char *const bad[] = { "", "192.0.2", "192.0.2.256",
					   "192.0.2.1/24", "192.0.2.01" };
	struct address address;

	assert_true(address_parse(&address, "192.0.2.7"));
	assert_int_equal(address_length(&address), 4);
	assert_memory_equal(address_bytes(&address), "\xc0\0\2\7", 4);
	assert_string_equal(address_string(&address), "192.0.2.7");
	assert_true(address_parse(&address, "2001:DB8:0::1"));
	assert_int_equal(address_length(&address), 16);
	assert_string_equal(address_string(&address), "2001:db8::1");
	for (size_t i = 0; i < sizeof(bad) / sizeof(*bad); i++)
		assert_false(address_parse(&address, bad[i]));
	address = address_from_bytes("abcdef", 6);
	assert_true(address_is_any(&address));
}

static bool has_host(const char *network, unsigned int bits, const char *host)
{
	struct prefix prefix = { .bits = bits };
	struct address address;

	assert_true(address_parse(&prefix.address, network));
	assert_true(address_parse(&address, host));
	return prefix_has_host(&prefix, &address);
}

TEST(hosts_of_a_prefix)
{
	assert_true(has_host("192.0.2.7", 24, "192.0.2.254"));
	assert_false(has_host("192.0.2.7", 24, "192.0.2.255"));
	assert_false(has_host("192.0.2.7", 24, "192.0.3.1"));
	assert_true(has_host("198.18.0.1", 16, "198.18.0.255"));
	assert_true(has_host("198.18.0.1", 16, "198.18.1.0"));
	assert_true(has_host("192.0.2.0", 31, "192.0.2.1"));
	assert_true(has_host("192.0.2.7", 0, "203.0.113.1"));
	assert_false(has_host("192.0.2.7", 0, "0.0.0.0"));
	assert_false(has_host("192.0.2.7", 0, "127.0.0.1"));
	assert_false(has_host("192.0.2.7", 0, "224.0.0.109"));
	assert_false(has_host("192.0.2.7", 0, "2001:db8::1"));
	assert_true(has_host("2001:db8::1", 64, "2001:db8::ffff:0:0:1"));
	assert_false(has_host("2001:db8::1", 64, "2001:db8:0:1::1"));
	assert_true(has_host("2001:db8::1", 61, "2001:db8:0:7::1"));
	assert_false(has_host("2001:db8::1", 61, "2001:db8:0:8::1"));
	assert_false(has_host("2001:db8::1", 0, "192.0.2.1"));
	assert_false(has_host("2001:db8::1", 0, "::1"));
	assert_false(has_host("2001:db8::1", 0, "fe80::1"));
	assert_false(has_host("2001:db8::1", 0, "ff02::6d"));
}
