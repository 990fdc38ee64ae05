/* Unit 1 with 16 each of coils, discrete inputs, holding and input registers.
   Arguments: "tcp PORT" or "rtu DEVICE".
   With a third other than 0, it is that unit and has 32 holding registers, which it relays: for each request it prints
   "ADDRESS COUNT", and reads the two words that are to stand at that address. */
#include <errno.h>
#include <modbus/modbus.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int relayed_unit;

static void relay(const uint8_t *pdu, modbus_mapping_t *map) {
    int address = pdu[1] << 8 | pdu[2];
    if (address + 2 > map->nb_registers) return;
    printf("%d %d\n", address, pdu[3] << 8 | pdu[4]);
    fflush(stdout);
    if (scanf("%hu %hu", map->tab_registers + address, map->tab_registers + address + 1) != 2) exit(1);
}

static void answer(modbus_t *link, modbus_mapping_t *map) {
    uint8_t request[MODBUS_MAX_ADU_LENGTH];
    for (;;) {
        int size = modbus_receive(link, request);
        if (size > 0 && relayed_unit) relay(request + modbus_get_header_length(link), map);
        if (size > 0) modbus_reply(link, request, size, map);
        if (size < 0 && errno != EMBBADCRC && errno != ETIMEDOUT) return;
    }
}

int main(int count, char **arguments) {
    if (count < 3) return 2;
    if (count > 3) relayed_unit = atoi(arguments[3]);
    modbus_mapping_t *map = modbus_mapping_new(16, 16, relayed_unit ? 32 : 16, 16);
    for (int address = 0; address < 16; address++) map->tab_registers[address] = 100 + address;
    /* 123456.0 with its low word first, -20, two unused registers, and a NaN. */
    const uint16_t first[] = {0x2000, 0x47F1, 0xFFEC, 0, 0, 0x7FC0, 0};
    memcpy(map->tab_registers, first, sizeof first);
    map->tab_input_registers[0] = 985;
    map->tab_input_registers[1] = 0xFFFF;
    map->tab_bits[0] = map->tab_bits[2] = map->tab_bits[9] = map->tab_input_bits[1] = 1;

    int serial = strcmp(arguments[1], "rtu") == 0;
    modbus_t *link = serial ? modbus_new_rtu(arguments[2], 9600, 'N', 8, 1)
                            : modbus_new_tcp("127.0.0.1", atoi(arguments[2]));
    modbus_set_slave(link, relayed_unit ? relayed_unit : 1);
    int listener = serial ? modbus_connect(link) : modbus_tcp_listen(link, 4);
    if (listener < 0) return 1;
    puts("ready");
    fflush(stdout);
    if (serial) answer(link, map);
    while (!serial && modbus_tcp_accept(link, &listener) >= 0) {
        answer(link, map);
        modbus_close(link);
    }
    return 0;
}
