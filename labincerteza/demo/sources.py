"""The publications whose figures the demo borrows. Every other figure is made up."""

CONDUCTIVITY_PAPER = (
    "Dovidauskas e Okada, “Cálculo de incertezas associadas a medidas de condutividade em "
    "amostras de águas”"
)
ALKALINITY_PAPER = (
    "Michelin e Amaral, “Cálculo da incerteza de medição de análises físico-químicas, conforme a "
    "norma ISO/IEC 17025”"
)
GUIDE = (
    "DOQ-CGCRE-022, rev. 03, “Orientações para aplicação dos requisitos técnicos da ABNT NBR "
    "ISO/IEC 17025 na acreditação de laboratórios de calibração para o grupo de serviço de "
    "físico-química”"
)
MADE_UP = "Dados fictícios."


def credit(figures: str, publication: str) -> str:
    return f"{figures}: {publication}. Os demais dados são fictícios."
